using System.Text.Json;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>A line on a worker process' standard input. Without a request, it cancels the one that has its number.</summary>
internal sealed record WorkerOrder(long Number, CorrectionRequest? Request);

/// <summary>A line on a worker process' standard output. The last for an order has a result or an error.</summary>
internal sealed record WorkerReply(long Number, double Progress = 1, CorrectionResult? Result = null, string? Error = null);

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
