using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>From DCMTK's storescu through <c>marnode serve</c> to a real PACS.</summary>
public sealed class RealScanTests
{
    [SkippableFact]
    public async Task Real_scans_reach_Orthanc_unchanged_and_those_with_metal_gain_one_series()
    {
        var scans = Require.Shared("real");
        using var folder = new TempFolder();
        await using var pacs = await Orthanc.StartAsync(folder["orthanc"]);
        await using var node = await new ServedNode(folder["node"], pacs.Port).StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, scans)).Succeeded();
        await FinishAsync(node, series: 4);

        await AssertArrivedAsync(scans, await pacs.ExportAsync(folder["export"]), ["chest-device", "dental", "spine-hardware"]);
    }

    [SkippableFact]
    public async Task Real_scans_reach_storescp_likewise()
    {
        var scans = Require.Shared("real");
        using var folder = new TempFolder();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        await using var node = await new ServedNode(folder["node"], pacs.Port, settings => settings["Routes"]![0]!["Pipeline"] = "li").StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, scans)).Succeeded();
        await FinishAsync(node, series: 4);

        await AssertArrivedAsync(scans, pacs.Files, ["chest-device", "dental", "spine-hardware"]);
    }

    [SkippableFact]
    public async Task A_node_killed_after_acknowledging_with_the_PACS_down_delivers_everything_once_both_are_back()
    {
        var scan = Require.Shared("real/dental");
        using var folder = new TempFolder();
        var pacsPort = Loopback.FreePort();
        await using var node = await new ServedNode(folder["node"], pacsPort).StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, scan)).Succeeded();
        await node.StopAsync("KILL");
        await node.StartAsync();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"], pacsPort);
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files.Length >= 2 * Directory.GetFiles(scan).Length), "both series");
        Assert.Equal(0, await node.StopAsync("TERM"));

        await AssertArrivedAsync(scan, pacs.Files, ["dental"]);
    }

    [SkippableFact]
    public async Task A_two_energy_scan_puts_a_monochromatic_series_into_Orthanc()
    {
        using var folder = new TempFolder();
        (await ProcessResult.MarNodeAsync("simulate", "rod", folder["scan"], "--bins", "2", "--slices", "2", "--spacing", "2", "--matrix", "128")).Succeeded();
        var raw = Directory.GetFiles(folder["scan/projections"], "*.dcm").Single();
        await using var pacs = await Orthanc.StartAsync(folder["orthanc"]);
        await using var node = await new ServedNode(folder["node"], pacs.Port, settings => settings["Routes"]![0]!["Pipeline"] = "vmi-atable").StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, raw)).Succeeded();
        await FinishAsync(node, series: 1);

        var byClass = (await pacs.ExportAsync(folder["export"])).ToLookup(path => DicomFile.OpenHeader(path).Meta.SopClassUid);
        Assert.Equal((await AsSentAsync(raw)).Single().Dataset, DicomFiles.DatasetBytes(Assert.Single(byClass[DicomUID.RawDataStorage])));
        Assert.Equal(2, byClass[DicomUID.CTImageStorage].Count());
        Assert.All(byClass[DicomUID.CTImageStorage], path => Assert.Matches("keV.* MAR$", DicomFile.OpenHeader(path).Dataset.GetString(DicomTag.SeriesDescription)));
    }

    /// <summary>Waits until the node has nothing left to do, and stops it.</summary>
    private static async Task FinishAsync(ServedNode node, int series)
    {
        var ledger = new LedgerProbe(Path.Combine(Path.GetDirectoryName(node.ConfigFile)!, "data"));
        await ledger.UntilEmptyAsync();
        Assert.Equal(series, ledger.Count("SELECT count(*) FROM series"));
        Assert.Equal(0, await node.StopAsync("TERM"));
    }

    /// <summary>storescu rewrites sequence lengths, so "unchanged" means the bytes that it puts on the wire.</summary>
    private static async Task<IEnumerable<ReceivedObject>> AsSentAsync(string path)
    {
        using var direct = new ScriptedPacs { Accepts = (_, syntax) => syntax is Wire.Explicit or Wire.Implicit };
        (await Dcmtk.StoreAsync(direct.Port, StoreScp.AeTitle, path)).Succeeded();
        return direct.Received;
    }

    private static async Task AssertArrivedAsync(string scans, string[] atPacs, string[] withMetal)
    {
        var arrived = atPacs.ToDictionary(Uid);
        foreach (var original in await AsSentAsync(scans))
        {
            Assert.True(arrived.Remove(original.SopInstanceUid, out var forwarded));
            Assert.Equal(original.Dataset, DicomFiles.DatasetBytes(forwarded));
        }

        var sources = Directory.GetFiles(scans, "*.dcm", SearchOption.AllDirectories).ToDictionary(Uid);
        var derivedSeries = arrived.Values.Select(path => DicomFile.OpenHeader(path).Dataset)
            .GroupBy(image => image.GetString(DicomTag.SeriesInstanceUID), image => sources[image.GetItem(DicomTag.SourceImageSequence)!.GetString(DicomTag.ReferencedSOPInstanceUID)!])
            .Select(series => series.Order().ToList())
            .OrderBy(series => series[0]);
        Assert.Equal(withMetal.Select(name => sources.Values.Where(path => Path.GetFileName(Path.GetDirectoryName(path)) == name).Order().ToList()), derivedSeries);

        static string Uid(string path) => DicomFile.OpenHeader(path).Meta.SopInstanceUid;
    }
}
