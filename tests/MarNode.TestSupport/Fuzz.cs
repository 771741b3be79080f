using System.Diagnostics;
using MarNode.Dicom;

namespace MarNode.TestSupport;

/// <summary>What the property tests of the parsers share. MARNODE_FUZZ=100 runs a hundred times as many cases.</summary>
public static class Fuzz
{
    private static readonly byte[][] Extremes = [[0], [0xFF], [0x80], [0, 0], [0xFF, 0xFF], [0, 0, 0, 0], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0x7F, 0xFF, 0xFF, 0xFF]];

    /// <summary>The same CsCheck seeds on every run. CsCheck seeds only the first case of a sample, so each sample runs one.</summary>
    public static IEnumerable<string> Seeds(int count)
    {
        var random = new Random(count);
        var factor = int.TryParse(Environment.GetEnvironmentVariable("MARNODE_FUZZ"), out var times) ? times : 1;
        return Enumerable.Range(0, count * factor).Select(_ => $"0{random.GetString("0123456789abcdefghijklmnopqrstuvwxyz", 10)}1");
    }

    /// <summary>A copy with one change for each number: a flipped bit, a new byte, an extreme field, a cut, a repeat or an early end.</summary>
    public static byte[] Mutate(byte[] original, IEnumerable<int> changes) => changes.Select(change => new Random(change)).Aggregate(original, (bytes, random) =>
    {
        // Headers are at the front, and matter most.
        var at = (int)(Math.Pow(random.NextDouble(), 2) * bytes.Length);
        var span = Math.Min(random.Next(1, 40), bytes.Length - at);
        return bytes is [] ? bytes : random.Next(12) switch
        {
            < 3 => Overwrite(bytes, at, [(byte)(bytes[at] ^ 1 << random.Next(8))]),
            < 6 => Overwrite(bytes, at, [(byte)random.Next(256)]),
            < 9 => Overwrite(bytes, at, Extremes[random.Next(Extremes.Length)]),
            9 => [.. bytes[..at], .. bytes[(at + span)..]],
            10 => [.. bytes[..(at + span)], .. bytes[at..]],
            _ => bytes[..at],
        };
    });

    /// <summary>Throws unless <paramref name="parse"/> succeeds or fails with a <see cref="DicomFormatException"/>, in little time and memory.</summary>
    public static void MustEndCleanly(Action parse)
    {
        var (clock, before) = (Stopwatch.StartNew(), GC.GetAllocatedBytesForCurrentThread());
        try
        {
            parse();
        }
        catch (DicomFormatException exception) when (exception.Message.Length > 10)
        {
            // This is the clear error.
        }

        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        if (allocated > 64 << 20 || clock.Elapsed > TimeSpan.FromSeconds(30))
        {
            throw new InvalidOperationException($"A small input took {clock.Elapsed} and {allocated} bytes.");
        }
    }

    private static byte[] Overwrite(byte[] bytes, int at, byte[] patch) => [.. bytes[..at], .. patch, .. bytes.Skip(at + patch.Length)];
}
