using System.Diagnostics;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.Benchmarks.Node;

/// <summary>How long a user waits for a MAR series after the quiet time, against <c>marnode correct</c> on the same files.</summary>
internal sealed class ReadyBenchmark : IBenchmark
{
    private const int SlicesPerSecond = 10;
    private const int QuietSeconds = 15;

    public string Name => "ready";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var slices = options.Number("slices", 300);
        var withMetal = Math.Min(slices / 2, 150);
        using var folder = new TempFolder();
        var files = Directory.GetFiles(new BenchmarkScan().Save(folder["hip"], slices, withMetal));
        Array.Sort(files, StringComparer.Ordinal);
        var direct = await Cost.OfAsync(ProcessResult.MarNodePath, Environment.ProcessorCount, "correct", folder["hip"], folder["direct"]);

        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        await using var node = await new ServedNode(folder["node"], pacs.Port, settings => settings["Series"] = new JsonObject { ["QuietSeconds"] = QuietSeconds })
            .StartAsync();
        using var pace = new PeriodicTimer(TimeSpan.FromSeconds(1));
        foreach (var part in files.Chunk(options.Number("rate", SlicesPerSecond)))
        {
            await pace.WaitForNextTickAsync();
            (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, part)).Succeeded();
        }

        var clock = Stopwatch.StartNew();
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files.Length == 2 * slices), "the MAR series", isTimed: true);
        var seconds = clock.Elapsed.TotalSeconds - QuietSeconds;
        await new LedgerProbe(folder["node/data"]).UntilEmptyAsync();

        var received = pacs.Files.Select(Pixels).ToHashSet();
        var same = Directory.GetFiles(folder["direct"], "*.dcm", SearchOption.AllDirectories).Select(Pixels).Count(received.Contains);
        Console.WriteLine($"{slices} slices, {withMetal} with metal: marnode correct takes {direct}");
        Console.WriteLine($"the last MAR image is at the PACS {seconds:0.0} s after the quiet time, {seconds / direct.Seconds:0.00} of that");
        Console.WriteLine($"{same} of {slices} images have the UID and the pixels of marnode correct's");
        Console.WriteLine($"peak memory of the node and its worker process together: {ProcessUse.Of(node.ProcessId).PeakMegabytes:0} MB");
    }

    private static (string Uid, UInt128 Hash) Pixels(string path)
    {
        var file = DicomFile.Open(path);
        return (file.Meta.SopInstanceUid, System.IO.Hashing.XxHash128.HashToUInt128(file.Dataset.GetBytes(DicomTag.PixelData).Span));
    }
}
