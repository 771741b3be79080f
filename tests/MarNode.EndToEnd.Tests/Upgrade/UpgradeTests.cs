using System.Collections.Concurrent;
using System.IO.Compression;
using System.Net;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.EndToEnd.Tests.Serving;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.EndToEnd.Tests.Upgrade;

/// <summary>
/// What a release left behind opens whole, and its work is seen through. With MARNODE_RECORD=VERSION, the program that
/// MARNODE_PROGRAM names writes that version's files instead. Those of a release are never written again.
/// </summary>
public sealed class UpgradeTests
{
    private const string Release = "0.1.0";

    [SkippableTheory]
    [InlineData("sqlite")]
    [InlineData("postgresql")]
    public async Task The_finished_waiting_parked_and_uncommitted_work_of_a_release_is_seen_through(string database)
    {
        await using var server = database == "sqlite" ? null : await PostgreSql.StartAsync();
        var recorded = Environment.GetEnvironmentVariable("MARNODE_RECORD");
        var zipFile = Path.Combine(Repository.Root, "tests", "MarNode.EndToEnd.Tests", "Upgrade", $"{recorded ?? Release}-{database}.zip");
        if (recorded is not null)
        {
            await Recording.WriteAsync(zipFile, server);
            return;
        }

        using var folder = new TempFolder();
        await ZipFile.ExtractToDirectoryAsync(zipFile, folder.Path);
        var connection = server is null ? null : await server.CreateDatabaseAsync();
        await (server?.RestoreAsync(folder["ledger.sql"]) ?? Task.CompletedTask);
        var spooled = Directory.GetFiles(folder["data/spool"], "*", SearchOption.AllDirectories)
            .ToLookup(path => DicomFile.OpenHeader(path).Meta.SopInstanceUid, DicomFiles.DatasetBytes);

        // A sender's request lapses after a week, and the recording is older.
        var ledger = new LedgerProbe(folder["data"], connection);
        ledger.Count($"UPDATE commitment_requests SET created_at = {DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()}");
        using var pacs = new ScriptedPacs();
        var committing = new CommittingPeer();
        await using var peer = DicomListener.Start(new DicomListenerOptions { EndPoint = new IPEndPoint(IPAddress.Loopback, 0) }, committing);
        await using var node = new ServedNode(folder.Path, pacs.Port, settings => Recording.Configure(settings, connection, peer.Port, peer.Port));

        await node.StartAsync();
        var halfId = (await node.GetAsync("/api/series?q=half"))["series"]![0]!["id"];
        var halfUid = (string)(await node.GetAsync($"/api/series/{halfId}"))["corrections"]![0]!["derivedSeriesInstanceUid"]!;
        await node.SendAsync(Directory.GetFiles(folder["late"]).Select(path => DicomFile.Open(path).Dataset));
        await Loopback.UntilAsync(() => Task.FromResult(ledger.Backlog == 1 && !committing.Reports.IsEmpty), "all work but the loop to be done");

        var answers = await Recording.AnswersAsync(node);
        foreach (var (path, answer) in JsonNode.Parse(await File.ReadAllTextAsync(folder["answers.json"]))!.AsObject())
        {
            AssertHolds(answer, answers[path], isSettled: Recording.Settled.Contains(path));
        }

        var images = pacs.Received.Where(received => received.SopClassUid == DicomUID.CTImageStorage)
            .Select(received => DicomFile.Open(new MemoryStream(received.Dataset)).Dataset).ToList();
        Assert.Equal(
            ["half MAR: 2", "half: 2", "running MAR: 3", "running: 3", "waiting MAR: 3", "waiting: 3"],
            images.GroupBy(image => image.GetString(DicomTag.SeriesInstanceUID))
                .Select(series => $"{series.First().GetString(DicomTag.SeriesDescription)}: {series.Count()}").Order(StringComparer.Ordinal));
        Assert.Equal(2, images.Count(image => image.GetString(DicomTag.SeriesInstanceUID) == halfUid));

        var fromSpool = pacs.Received.Where(received => spooled.Contains(received.SopInstanceUid)).ToDictionary(received => received.SopInstanceUid);
        Assert.True(fromSpool.Remove(Recording.OddUid, out var padded));
        Assert.Equal(spooled[Recording.OddUid].Single().Length + 1, padded.Dataset.Length);
        Assert.All(fromSpool.Values, received => Assert.Equal(spooled[received.SopInstanceUid].Single(), received.Dataset));
        Assert.Equal((7, true, false), (fromSpool.Count, fromSpool.ContainsKey(Recording.ParkedUid), fromSpool.ContainsKey(Recording.LoopUid)));
        Assert.Equal(("1.9", 1), (committing.Reports.First().TransactionUid, committing.Reports.First().Committed.Count));
    }

    [Fact]
    public async Task A_ledger_of_a_newer_release_is_refused_with_the_cure()
    {
        using var folder = new TempFolder();
        await using var node = await new ServedNode(folder.Path, Loopback.FreePort()).StartAsync();
        await node.StopAsync("TERM");
        new LedgerProbe(folder["data"]).Count("INSERT INTO migrations VALUES (99, 0)");

        var result = await ProcessResult.MarNodeAsync("serve", "--config", node.ConfigFile);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Run the newer release that wrote it", Assert.Single(result.Error.Trim().Split('\n')));
    }

    /// <summary>A later release may add properties and pipelines, and fill what was null. What is not settled may be empty by now.</summary>
    private static void AssertHolds(JsonNode? recorded, JsonNode? present, bool isSettled)
    {
        switch (recorded)
        {
            case JsonValue when present is null && !isSettled:
                break;
            case JsonObject members:
                Assert.True(present is not null, $"{recorded.GetPath()} is gone");
                foreach (var (name, value) in members)
                {
                    Assert.True(present.AsObject().ContainsKey(name), $"{recorded.GetPath()} has lost {name}");
                    AssertHolds(value, present[name], isSettled);
                }

                break;
            case JsonArray items when recorded.GetPropertyName() == "pipelines":
                Assert.Subset(present!.AsArray().Select(item => $"{item}").ToHashSet(), items.Select(item => $"{item}").ToHashSet());
                break;
            case JsonArray items:
                Assert.True(!isSettled || items.Count == present!.AsArray().Count, $"{recorded.GetPath()} has another length");
                items.Zip(present!.AsArray()).ToList().ForEach(pair => AssertHolds(pair.First, pair.Second, isSettled));
                break;
            case not null:
                Assert.Equal($"{recorded.GetPath()} = {recorded}", $"{recorded.GetPath()} = {present}");
                break;
        }
    }

    /// <summary>Plays the archive, which commits to everything, and the scanner, which waits for its report.</summary>
    private sealed class CommittingPeer : IDicomReceiver
    {
        public ConcurrentQueue<CommitmentReport> Reports { get; } = [];

        public Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation) =>
            Task.FromResult(DicomStatus.ProcessingFailure);

        public Task<DicomStatus> RequestCommitmentAsync(
            DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply, CancellationToken cancellation)
        {
            _ = reply.TrySendAsync(new CommitmentReport(request.TransactionUid, request.References, []), CancellationToken.None);
            return Task.FromResult(DicomStatus.Success);
        }

        public Task<DicomStatus> ReportCommitmentAsync(DicomPeer peer, CommitmentReport report, CancellationToken cancellation)
        {
            Reports.Enqueue(report);
            return Task.FromResult(DicomStatus.Success);
        }
    }
}
