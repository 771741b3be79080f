using System.Text.Json;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>A line on a worker process' standard input. Without a request, it cancels the one that has its number.</summary>
internal sealed record WorkerOrder
{
    public long Number { get; init; }

    public CorrectionRequest? Correction { get; init; }

    public CacheRequest? Cache { get; init; }
}

/// <summary>A line on a worker process' standard output. The last for an order is the one without a progress.</summary>
internal sealed record WorkerReply(
    long Number, double? Progress = null, CorrectionResult? Result = null, bool HasMetal = false, string? Error = null);

internal static class WorkerMessages
{
    /// <summary>The JSON is all ASCII, so the console's code page cannot spoil it.</summary>
    public static void Write<T>(TextWriter writer, T message)
    {
        var line = JsonSerializer.Serialize(message, JobReport.Json);
        lock (writer)
        {
            writer.WriteLine(line);
            writer.Flush();
        }
    }

    /// <summary>Blocks between messages, and ends with the other process.</summary>
    public static IEnumerable<T> Read<T>(TextReader reader)
    {
        while (reader.ReadLine() is { } line)
        {
            // A dying process may leave half a line, and the runtime may print lines of its own.
            if (line.StartsWith('{') && line.EndsWith('}'))
            {
                yield return JsonSerializer.Deserialize<T>(line, JobReport.Json)!;
            }
        }
    }
}
