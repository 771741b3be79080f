using System.IO.Compression;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Serving;

namespace MarNode.EndToEnd.Tests.Upgrade;

/// <summary>
/// A ledger of schema 3, whose deliveries were a queue, becomes a true record. With MARNODE_RECORD=ledger-3, the program that
/// MARNODE_PROGRAM names writes the files instead.
/// </summary>
public sealed class RecordUpgradeTests
{
    private const string Name = "ledger-3";

    [SkippableTheory]
    [InlineData("sqlite")]
    [InlineData("postgresql")]
    public async Task Resent_dismissed_reviewed_and_outdated_series_keep_their_history_and_their_work(string database)
    {
        await using var server = database == "sqlite" ? null : await PostgreSql.StartAsync();
        var connection = server is null ? null : await server.CreateDatabaseAsync();
        var zipFile = Path.Combine(Repository.Root, "tests", "MarNode.EndToEnd.Tests", "Upgrade", $"{Name}-{database}.zip");
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        await using var node = new ServedNode(folder.Path, pacs.Port, settings => Configure(settings, connection));
        if (Environment.GetEnvironmentVariable("MARNODE_RECORD") == Name)
        {
            await WorkAsync(await node.StartAsync(), pacs);
            await node.StopAsync("TERM");
            await Recording.PackAsync(folder, node, server, zipFile);
            return;
        }

        await ZipFile.ExtractToDirectoryAsync(zipFile, folder.Path);
        await (server?.RestoreAsync(folder["ledger.sql"]) ?? Task.CompletedTask);
        await node.StartAsync();
        var wrongUid = (string)(await node.GetAsync("/api/series/7"))["corrections"]![0]!["derivedSeriesInstanceUid"]!;
        await node.RequestAsync("/api/destinations/pacs/resume", "");
        await node.RequestAsync("/api/series/3/release", "");
        await node.UntilIdleAsync();

        Assert.Equal(
            [
                "resent: 3 delivered; 3 delivered",
                "dismissed: 5 delivered; 3 delivered, 2 dismissed",
                "held: 3 delivered; 3 delivered",
                "rejected: 3 delivered; 3 withdrawn",
                "repeated: 3 delivered; 3 delivered",
                "changed: 3 delivered; outdated 3 delivered",
                "wrong: 3 delivered; outdated 3 withdrawn",
                "wrong: 3 delivered; 3 delivered",
            ],
            (await node.GetAsync("/api/series"))["series"]!.AsArray().Reverse().Select(Describe));
        Assert.Contains("An outdated MAR series of series 6 has gone to pacs.", (await node.RequestAsync("/health")).Body);
        var images = pacs.Received.Select(received => DicomFile.Open(new MemoryStream(received.Dataset)).Dataset).ToList();
        Assert.Equal((12, 6), (images.Count, images.Count(image => image.IsDerived())));
        Assert.DoesNotContain(wrongUid, images.Select(image => image.GetString(DicomTag.SeriesInstanceUID)));

        Assert.Contains("A rejection note goes to pacs.", (await node.RequestAsync("/api/series/6/withdraw", "")).Body);
        Assert.Equal(200, (await node.RequestAsync("/api/series/8/erase", "")).Status);
        Assert.Equal("Erase", (string?)(await node.GetAsync("/api/audit?patientId=RIGHT"))["entries"]![0]!["action"]);
    }

    private static string Describe(JsonNode? series)
    {
        string[] states = ["delivered", "waiting", "held", "parked", "dismissed", "withdrawn", "missing"];
        var tallies = series!["deliveries"]!.AsArray().Select(tally =>
            ((bool)tally!["outdated"]! ? "outdated " : "")
            + string.Join(", ", states.Where(state => (int)tally[state]! != 0).Select(state => $"{tally[state]} {state}")));
        return $"{series["description"]}: {string.Join("; ", tallies)}";
    }

    private static void Configure(JsonObject settings, string? postgreSql)
    {
        settings["PostgreSql"] = postgreSql;
        settings["Node"] = new JsonObject { ["Name"] = "node" };
        settings["Spool"] = new JsonObject { ["RetentionHours"] = 876000, ["HistoryDays"] = 36500 };
        settings["Routes"] = JsonNode.Parse(
            """
            [ { "Name": "review", "Match": { "SeriesDescription": ["held", "rejected"] }, "ForwardTo": "pacs", "Pipeline": "li", "Review": true },
              { "Name": "ct", "ForwardTo": "pacs", "Pipeline": "li" } ]
            """);
    }

    private static async Task WorkAsync(ServedNode node, ScriptedPacs pacs)
    {
        await SendAsync(Cylinders.Series("resent", 3));
        await PostAsync("series/1/resend", """{ "destination": "pacs" }""");

        pacs.Answer = request => DicomFile.Open(new MemoryStream(request.Dataset)).Dataset is var image
            && image.IsDerived() && image.GetInt32(DicomTag.InstanceNumber) <= 2 ? 0xC000 : 0;
        await SendAsync(Cylinders.Series("dismissed", 5));
        await PostAsync("series/2/dismiss");
        pacs.Answer = _ => 0;

        await SendAsync(Cylinders.Series("held", 3));
        await SendAsync(Cylinders.Series("rejected", 3));
        await PostAsync("series/4/reject");

        await SendAsync(Cylinders.Series("repeated", 3));
        await SendAsync(Cylinders.Series("repeated", 3));
        await SendAsync(Cylinders.Series("changed", 3));
        await SendAsync(Cylinders.Series("changed", 3, withRod: false));

        await PostAsync("destinations/pacs/pause");
        await node.SendAsync(Cylinders.Series("wrong", 3));
        await node.UntilShowsAsync("/api/series/7", "\"state\":\"Corrected\"");
        await node.SendAsync(Cylinders.Series("wrong", 3).Select(slice => slice.Set(DicomTag.PatientID, "RIGHT")));
        await node.UntilShowsAsync("/api/series/8", "\"state\":\"Corrected\"");

        async Task SendAsync(DicomDataset[] series)
        {
            await node.SendAsync(series);
            await node.UntilIdleAsync();
        }

        async Task PostAsync(string action, string body = "")
        {
            Assert.Equal(200, (await node.RequestAsync($"/api/{action}", body)).Status);
            await node.UntilIdleAsync();
        }
    }
}
