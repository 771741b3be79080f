using System.Diagnostics;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.Benchmarks.Node;

/// <summary>One long series is pulled from Orthanc in each of the three ways, by a new node each time, and its correction goes back.</summary>
internal sealed class PullingBenchmark : IBenchmark
{
    private const double ShareWithMetal = 0.02;

    public string Name => "pulling";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var slices = options.Number("slices", 3000);
        using var folder = new TempFolder();
        await using var orthanc = await Orthanc.StartWithDicomWebAsync(folder["orthanc"], configure: settings => settings["SyncStorageArea"] = false);
        var files = Directory.GetFiles(new BenchmarkScan().Save(folder["scan"], slices, (int)Math.Ceiling(slices * ShareWithMetal)));
        var seriesUid = DicomFile.OpenHeader(files[0]).Dataset.GetString(DicomTag.SeriesInstanceUID)!;
        foreach (var file in files)
        {
            await orthanc.UploadAsync(file);
            File.Delete(file);
        }

        foreach (var way in options.Text("ways")?.Split(',') ?? ["Move", "Get", "Wado"])
        {
            await PullAsync(orthanc, way, seriesUid, slices);
        }
    }

    private static async Task PullAsync(Orthanc orthanc, string way, string seriesUid, int slices)
    {
        using var folder = new TempFolder();
        await using var node = await new ServedNode(folder.Path, orthanc.Port, settings => settings["Destinations"]!["pacs"] = way == "Wado"
            ? new JsonObject { ["Url"] = orthanc.DicomWebUrl }
            : new JsonObject { ["AeTitle"] = Orthanc.AeTitle, ["Host"] = "127.0.0.1", ["Port"] = orthanc.Port, ["Retrieve"] = way }).StartAsync();
        await orthanc.AddModalityAsync("node", ServedNode.AeTitle, node.Port);
        var ledger = new LedgerProbe(folder["data"]);
        var clock = Stopwatch.StartNew();
        (await ProcessResult.MarNodeAsync("pull", "pacs", "--series", seriesUid, "--no-wait", "--config", node.ConfigFile)).Succeeded();

        await UntilAsync(() => ledger.Count("SELECT count(*) FROM pulls WHERE finished_at IS NULL") == 0);
        var (seconds, fetchingPeak) = (clock.Elapsed.TotalSeconds, ProcessUse.Of(node.ProcessId, withChildren: false).PeakMegabytes);
        var together = 0.0;
        await UntilAsync(() =>
        {
            together = Math.Max(together, ProcessUse.Of(node.ProcessId).PeakMegabytes);
            return ledger.Backlog == 0;
        });

        var returned = await RemoveCorrectionsAsync(orthanc, seriesUid);
        if (returned != slices)
        {
            throw new InvalidOperationException($"Orthanc got {returned} corrected images of {slices}:\n{node.Log}");
        }

        var peak = ProcessUse.Of(node.ProcessId, withChildren: false).PeakMegabytes;
        Console.WriteLine($"{way}: {slices} slices fetched in {seconds:0} s and {ledger.Count("SELECT max(tries) FROM pulls")} tries, and corrected and back after {clock.Elapsed.TotalSeconds:0} s");
        Console.WriteLine($"  peak memory of the node: {fetchingPeak:0} MB while fetching, {peak:0} MB in all; with its worker process {together:0} MB");
    }

    private static async Task UntilAsync(Func<bool> condition)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(30));
        while (!condition())
        {
            await Task.Delay(500, patience.Token);
        }
    }

    /// <summary>Returns the number of their images.</summary>
    private static async Task<int> RemoveCorrectionsAsync(Orthanc orthanc, string seriesUid)
    {
        var images = 0;
        foreach (var series in (await orthanc.GetAsync("series?expand")).AsArray())
        {
            if ((string?)series!["MainDicomTags"]!["SeriesInstanceUID"] != seriesUid)
            {
                images += series["Instances"]!.AsArray().Count;
                using var removal = await orthanc.Rest.DeleteAsync($"series/{series["ID"]}");
            }
        }

        return images;
    }
}
