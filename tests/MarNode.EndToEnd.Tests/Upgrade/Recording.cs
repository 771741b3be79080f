using System.IO.Compression;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.EndToEnd.Tests.Network;
using MarNode.EndToEnd.Tests.Serving;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.EndToEnd.Tests.Upgrade;

/// <summary>
/// Has a release do a day's work of every kind, kills it, and keeps what it leaves: its data directory, with PostgreSQL a dump of
/// its ledger, its API's answers, and the slices that are yet to come.
/// </summary>
internal static class Recording
{
    public const string ParkedUid = "1.1";
    public const string LoopUid = "1.2";
    public const string UncommittedUid = "1.3";
    public const string OddUid = "1.4";

    /// <summary>Their answers describe work that is over, so they must stay the same in every value.</summary>
    public static readonly string[] Settled = ["/api/series/1", "/api/series/1/corrections/1/slices", "/api/series?q=finished", "/api/activity"];

    /// <summary>Of these answers, only the names and the kinds of value are kept.</summary>
    private static readonly string[] Changing = ["/api/status", "/api/configuration", "/health"];

    public static void Configure(JsonObject settings, string? postgreSql, int archivePort, int scannerPort)
    {
        settings["PostgreSql"] = postgreSql;
        settings["Node"] = new JsonObject { ["Name"] = "node", ["LeaseSeconds"] = 4 };
        settings["Spool"] = new JsonObject { ["RetentionHours"] = 876000, ["HistoryDays"] = 36500 };
        settings["Delivery"]!["CommitmentTimeoutSeconds"] = 5;
        settings["Destinations"]!["scanner"] = new JsonObject { ["AeTitle"] = "SCANNER", ["Host"] = "127.0.0.1", ["Port"] = scannerPort };
        settings["Destinations"]!["archive"] =
            new JsonObject { ["AeTitle"] = "ARCHIVE", ["Host"] = "127.0.0.1", ["Port"] = archivePort, ["RequireCommitment"] = true };
        settings["Routes"]!.AsArray().Insert(
            0, new JsonObject { ["Name"] = "archive", ["Match"] = new JsonObject { ["SOPInstanceUID"] = UncommittedUid }, ["ForwardTo"] = "archive" });
    }

    public static async Task WriteAsync(string zipFile, PostgreSql? server)
    {
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        using var silentArchive = new ScriptedPacs();
        var connection = server is null ? null : await server.CreateDatabaseAsync();
        var ledger = new LedgerProbe(folder["data"], connection);
        Task UntilAsync(string rows) => Loopback.UntilAsync(() => Task.FromResult(ledger.Count($"SELECT count(*) FROM {rows}") > 0), rows);
        await using var node = new ServedNode(folder.Path, pacs.Port, settings => Configure(settings, connection, silentArchive.Port, Loopback.FreePort()));
        await node.StartAsync();

        var (finished, half) = (Cylinders.Series("finished", 3), Cylinders.Series("half", 4));
        await node.SendAsync(finished);
        await node.UntilIdleAsync();
        await node.SendAsync(half[..2]);
        half[2].Save(folder["late/3.dcm"]);
        half[3].Save(folder["late/4.dcm"]);

        pacs.Answer = request => request.SopInstanceUid == ParkedUid ? 0xC000 : 0;
        await node.SendAsync(Objects.Capture(ParkedUid));
        await node.SendAsync(Enumerable.Range(0, 11).Select(round => Objects.Capture(LoopUid).Set(DicomTag.InstanceNumber, round)));
        await node.UntilIdleAsync();
        await node.RequestAsync("/api/destinations/pacs/echo", postedJson: "");

        await node.SendAsync(Objects.Capture(UncommittedUid));
        await UntilAsync("deliveries WHERE transaction_uid IS NOT NULL");
        await using (var scanner = await node.ConnectAsync(DicomContext.Commitment))
        {
            var reference = new SopReference(DicomUID.CTImageStorage, finished[0].GetString(DicomTag.SOPInstanceUID)!);
            await scanner.RequestCommitmentAsync(new CommitmentRequest("1.9", [reference]), CancellationToken.None);
        }

        pacs.Answer = request => request.SopInstanceUid == OddUid ? null : 0xA700;
        using (var scanner = await ScriptedPeer.AssociateAsync(node.Port, Objects.SopClass))
        {
            await scanner.StoreAsync(Objects.SopClass, OddUid, [.. Objects.Capture(OddUid).ToBytes(), .. Wire.Element(0x7FE1, 0x10, Wire.Text("ODD"))]);
        }

        await UntilAsync("deliveries WHERE reason LIKE '%odd length%'");
        await File.WriteAllTextAsync(folder["answers.json"], (await AnswersAsync(node)).ToJsonString());

        // A node that has just started must first start its worker, which leaves time to kill it in the middle of a job.
        await node.StopAsync("TERM");
        await node.StartAsync();
        await node.SendAsync(Cylinders.Series("running", 3));
        await Task.Delay(TimeSpan.FromSeconds(0.8));
        await node.SendAsync(Cylinders.Series("waiting", 3));
        await UntilAsync("jobs WHERE state = 'Running'");
        await node.StopAsync("KILL");

        await PackAsync(folder, node, server, zipFile);
        Assert.Equal(2, ledger.Count("SELECT count(DISTINCT state) FROM jobs WHERE finished_at IS NULL"));
    }

    /// <summary>Keeps what a stopped node has left.</summary>
    public static async Task PackAsync(TempFolder folder, ServedNode node, PostgreSql? server, string zipFile)
    {
        File.Delete(node.ConfigFile);
        Directory.Delete(folder["data/logs"], recursive: true);
        if (server is not null)
        {
            await File.WriteAllTextAsync(folder["ledger.sql"], await server.DumpAsync());
        }

        File.Delete(zipFile);
        await ZipFile.CreateFromDirectoryAsync(folder.Path, zipFile, CompressionLevel.SmallestSize, includeBaseDirectory: false);
    }

    public static async Task<JsonObject> AnswersAsync(ServedNode node)
    {
        var answers = new JsonObject();
        foreach (var path in Settled)
        {
            answers[path] = await node.GetAsync(path);
        }

        foreach (var path in Changing)
        {
            answers[path] = Shape(await node.GetAsync(path));
        }

        return answers;
    }

    /// <summary>Puts its kind in the place of each value, and keeps the first item of each list.</summary>
    private static JsonNode Shape(JsonNode value) => value switch
    {
        JsonObject members => new JsonObject(members.Select(member => KeyValuePair.Create(member.Key, member.Value is null ? null : Shape(member.Value)))),
        JsonArray items => new JsonArray([.. items.Take(1).Select(item => Shape(item!))]),
        _ => $"{value.GetValueKind()}".Replace("True", "Boolean").Replace("False", "Boolean"),
    };
}
