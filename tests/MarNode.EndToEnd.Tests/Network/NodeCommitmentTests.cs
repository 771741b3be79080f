using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.EndToEnd.Tests.Network;

public sealed class NodeCommitmentTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [SkippableFact]
    public async Task Orthanc_as_a_scanner_is_told_what_the_PACS_has_once_it_has_it()
    {
        using var fullPacs = new ScriptedPacs { Answer = _ => 0xA700 };
        await using var scanner = await Orthanc.StartAsync(_folder["scanner"], configure: settings => settings["DicomAet"] = "CT1");
        await using var node = await new ServedNode(_folder["node"], fullPacs.Port, settings =>
            settings["Destinations"]!["ct1"] = new JsonObject { ["AeTitle"] = "CT1", ["Host"] = "127.0.0.1", ["Port"] = scanner.Port }).StartAsync();
        await scanner.AddModalityAsync("node", ServedNode.AeTitle, node.Port);
        foreach (var uid in (string[])["1.1", "1.2"])
        {
            await scanner.PostAsync("modalities/node/store", new JsonArray(await scanner.UploadAsync(Objects.Capture(uid).Save(_folder["image"]))));
        }

        var asked = await scanner.PostAsync("modalities/node/storage-commitment", new JsonObject
        {
            ["DicomInstances"] = new JsonArray(new JsonArray(Objects.SopClass, "1.1"), new JsonArray(DicomUID.CTImageStorage, "1.2"), new JsonArray(Objects.SopClass, "1.3")),
        });

        var report = await scanner.GetAsync($"storage-commitment/{asked["ID"]}");
        Assert.Equal("Pending", (string?)report["Status"]);

        fullPacs.Answer = _ => 0;
        await Loopback.UntilAsync(async () => (string?)(report = await scanner.GetAsync($"storage-commitment/{asked["ID"]}"))["Status"] != "Pending", "the report");
        Assert.Equal(["1.1"], report["Success"]!.AsArray().Select(item => (string?)item!["SOPInstanceUID"]));
        Assert.Equal([("1.2", 0x0119), ("1.3", 0x0112)], report["Failures"]!.AsArray().Select(item => ((string?)item!["SOPInstanceUID"], (int)item["FailureReason"]!)));
    }

    [SkippableFact]
    public async Task Spool_lets_go_only_once_orthanc_has_committed()
    {
        await using var pacs = await Orthanc.StartAsync(_folder["pacs"]);
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings =>
        {
            settings["Destinations"]!["pacs"]!["RequireCommitment"] = true;
            settings["Delivery"]!["CommitmentTimeoutSeconds"] = 1;
            settings["Spool"] = new JsonObject { ["RetentionHours"] = 0 };
        }).StartAsync();
        var ledger = new LedgerProbe(_folder["node/data"]);

        // Orthanc commits only for nodes that it knows.
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, Objects.Capture("1.1").Save(_folder["image"]))).Succeeded();
        await Loopback.UntilAsync(() => Task.FromResult(node.Log.Contains("Storage Commitment with pacs failed", StringComparison.Ordinal)), "the request to be refused");
        Assert.Equal((1, 1, 1), (await pacs.CountInstancesAsync(), ledger.Backlog, ledger.Count("SELECT count(file) FROM instances")));

        await pacs.AddModalityAsync("node", ServedNode.AeTitle, node.Port);
        await ledger.UntilEmptyAsync();
        await Loopback.UntilAsync(() => Task.FromResult(ledger.Count("SELECT count(file) FROM instances") == 0), "the file to go");
    }

    [SkippableFact]
    public async Task Orthanc_can_report_to_the_title_that_the_node_called_from_but_not_store_under_it()
    {
        await using var pacs = await Orthanc.StartAsync(_folder["pacs"]);
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings =>
        {
            settings["Destinations"]!["pacs"]!["RequireCommitment"] = true;
            settings["Destinations"]!["pacs"]!["CallingAeTitle"] = "MAR_OUT";
        }).StartAsync();
        await pacs.AddModalityAsync("node", "MAR_OUT", node.Port);
        var file = Objects.Capture("1.1").Save(_folder["image"]);

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, file)).Succeeded();
        await Loopback.UntilAsync(
            () => Task.FromResult(new LedgerProbe(_folder["node/data"]).Backlog == 0 || node.Log.Contains("Rejected", StringComparison.Ordinal)), "the report");

        Assert.DoesNotContain("Rejected", node.Log);
        Assert.Contains("Called AE Title Not Recognized", (await Dcmtk.StoreAsync(node.Port, "MAR_OUT", file)).Error);
    }

    [SkippableFact]
    public async Task Orthanc_as_a_scanner_gets_its_report_from_the_title_that_it_called()
    {
        using var pacs = new ScriptedPacs();
        await using var scanner = await Orthanc.StartAsync(_folder["scanner"], configure: settings => settings["DicomAet"] = "CT1");
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings =>
        {
            settings["Destinations"]!["ct1"] = new JsonObject { ["AeTitle"] = "CT1", ["Host"] = "127.0.0.1", ["Port"] = scanner.Port };
            settings["Routes"]![0]!["Match"] = new JsonObject { ["CalledAeTitle"] = "MAR_HIP" };
        }).StartAsync();
        await scanner.AddModalityAsync("node", "MAR_HIP", node.Port);
        await scanner.PostAsync("modalities/node/store", new JsonArray(await scanner.UploadAsync(Objects.Capture("1.1").Save(_folder["image"]))));

        var asked = await scanner.PostAsync(
            "modalities/node/storage-commitment", new JsonObject { ["DicomInstances"] = new JsonArray(new JsonNode[] { new JsonArray(Objects.SopClass, "1.1") }) });

        Task<JsonNode> ReportAsync() => scanner.GetAsync($"storage-commitment/{asked["ID"]}");
        await Loopback.UntilAsync(
            async () => (string?)(await ReportAsync())["Status"] != "Pending" || node.Log.Contains("Commitment with ct1 failed", StringComparison.Ordinal), "the report");
        var report = await ReportAsync();
        Assert.Equal(("Success", "MAR_HIP"), ((string?)report["Status"], (string?)report["RemoteAET"]));
    }

    [SkippableFact]
    public async Task Orthanc_as_a_scanner_gets_no_commitment_for_a_spool_file_that_is_cut_short_or_changed()
    {
        using var pacs = new ScriptedPacs();
        await using var scanner = await Orthanc.StartAsync(_folder["scanner"], configure: settings => settings["DicomAet"] = "CT1");
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings =>
            settings["Destinations"]!["ct1"] = new JsonObject { ["AeTitle"] = "CT1", ["Host"] = "127.0.0.1", ["Port"] = scanner.Port }).StartAsync();
        await scanner.AddModalityAsync("node", ServedNode.AeTitle, node.Port);
        string[] uids = ["1.1", "1.2", "1.3"];
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, Objects.Capture("1.1").Save(_folder["1.1"]))).Succeeded();
        await new LedgerProbe(_folder["node/data"]).UntilEmptyAsync();
        pacs.Answer = _ => 0xA700;
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, [.. uids[1..].Select(uid => Objects.Capture(uid).Save(_folder[uid]))])).Succeeded();
        var files = Directory.GetFiles(_folder["node/data/spool"], "*.dcm", SearchOption.AllDirectories).ToDictionary(path => DicomFile.OpenHeader(path).Meta.SopInstanceUid);
        File.WriteAllBytes(files["1.2"], File.ReadAllBytes(files["1.2"])[..^2]);
        File.WriteAllBytes(files["1.3"], [.. File.ReadAllBytes(files["1.3"])[..^2], 0, 0]);

        var asked = await scanner.PostAsync(
            "modalities/node/storage-commitment", new JsonObject { ["DicomInstances"] = new JsonArray([.. uids.Select(uid => new JsonArray(Objects.SopClass, uid))]) });

        JsonNode report = asked;
        await Loopback.UntilAsync(async () => (string?)(report = await scanner.GetAsync($"storage-commitment/{asked["ID"]}"))["Status"] != "Pending", "the report");
        Assert.Equal(["1.1"], report["Success"]!.AsArray().Select(item => (string?)item!["SOPInstanceUID"]));
        Assert.Equal([0x0110, 0x0110], report["Failures"]!.AsArray().Select(item => (int)item!["FailureReason"]!));
    }

    [Fact]
    public async Task Scanner_that_is_no_destination_is_answered_on_its_own_association()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await new ServedNode(_folder.Path, pacs.Port).StartAsync();
        var file = new DicomFile(Objects.Capture("1.1"));
        await using var scanner = await new DicomSender().ConnectAsync(
            new DicomDestination(ServedNode.AeTitle, "127.0.0.1", node.Port) { CallingAeTitle = "CT1" }, [new(Objects.SopClass, file.TransferSyntax), DicomContext.Commitment], default);

        await scanner.StoreAsync(file.Meta, file.EncodeDataset(), default);
        await scanner.RequestCommitmentAsync(new CommitmentRequest("1.9", [new(Objects.SopClass, "1.1"), new(Objects.SopClass, "1.2")]), default);

        var report = (await scanner.WaitForCommitmentReportAsync(TimeSpan.FromMinutes(2), default))!;
        Assert.Equal(("1.1", "1.2"), (Assert.Single(report.Committed).SopInstanceUid, Assert.Single(report.Failed).Reference.SopInstanceUid));
    }

    public void Dispose() => _folder.Dispose();
}
