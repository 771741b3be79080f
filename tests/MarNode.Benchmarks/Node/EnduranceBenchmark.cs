using System.Diagnostics;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.Benchmarks.Node;

/// <summary>What must not grow: memory and handles with time, memory with an object's size, and a store's time with the ledger.</summary>
internal sealed class EnduranceBenchmark : IBenchmark
{
    public string Name => "endurance";

    public async Task RunAsync(BenchmarkOptions options)
    {
        await SteadyLoadAsync(options.Number("rounds", 8));
        await HugeObjectAsync();
        await GrowingLedgerAsync();
    }

    private static async Task SteadyLoadAsync(int rounds)
    {
        const int objects = 2500;
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        await using var node = await new ServedNode(folder.Path, pacs.Port).StartAsync();
        for (var round = 1; round <= rounds; round++)
        {
            await SendAsync(node, associations: 8, Workload.Create(objects, seed: round));
            await new LedgerProbe(folder["data"]).UntilEmptyAsync();
            pacs.Received.Clear();
            var use = ProcessUse.Of(node.ProcessId);
            Console.WriteLine($"after {round * objects} objects, node and worker: {use.Megabytes:0} MB, {use.Handles} handles");
        }
    }

    private static async Task HugeObjectAsync()
    {
        const int frames = 2048;
        using var folder = new TempFolder();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        await using var node = await new ServedNode(folder.Path, pacs.Port).StartAsync();
        var frame = RandomNumberGenerator.GetBytes(1 << 20);
        var file = new DicomFile(new DicomDataset()
            .Set(DicomTag.SOPClassUID, DicomUID.SecondaryCaptureImageStorage).Set(DicomTag.SOPInstanceUID, DicomUID.Generate())
            .Set(new DicomValue(DicomTag.PixelData, DicomVR.OW, DicomBuffer.FromParts(frames, frame.Length, _ => frame))));

        var destination = new DicomDestination(ServedNode.AeTitle, "127.0.0.1", node.Port);
        await using (var association = await new DicomSender().ConnectAsync(destination, [new DicomContext(file.Meta.SopClassUid, file.TransferSyntax)], default))
        {
            await association.StoreAsync(file.Meta, file.EncodeDataset(), default);
        }

        await new LedgerProbe(folder["data"]).UntilEmptyAsync();
        await using var arrived = File.OpenRead(pacs.Files.Single());
        DicomFileMeta.Read(arrived);
        var same = SHA256.HashData(arrived).SequenceEqual(SHA256.HashData(file.EncodeDataset()));
        Console.WriteLine($"an object of {arrived.Length >> 20} MiB arrived {(same ? "unchanged" : "CHANGED")}; peak memory {ProcessUse.Of(node.ProcessId).PeakMegabytes:0} MB");
    }

    /// <summary>Two nodes take turns, so that a disturbance of the machine hits both alike.</summary>
    private static async Task GrowingLedgerAsync()
    {
        const int objects = 500;
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        await using var small = await StartWithHistoryAsync(folder["small"], pacs.Port, 100_000);
        await using var large = await StartWithHistoryAsync(folder["large"], pacs.Port, 1_000_000);
        var times = new List<(double Small, double Large)>();
        for (var turn = 0; turn < 6; turn++)
        {
            var batch = Workload.Create(objects, seed: turn + 1);
            times.Add((await SendAsync(small, associations: 1, batch), await SendAsync(large, associations: 1, batch)));
            pacs.Received.Clear();
        }

        double MedianMs(Func<(double Small, double Large), double> side) => 1000 * times.Skip(1).Select(side).Order().ElementAt(2) / objects;
        var (before, after) = (MedianMs(time => time.Small), MedianMs(time => time.Large));
        Console.WriteLine($"a store takes {before:0.00} ms with 100,000 objects in the ledger, and {after:0.00} ms with 1,000,000: {after / before:0.00} times as long");
    }

    /// <summary>A node that only forwards, whose ledger holds delivered objects in series of 100.</summary>
    private static async Task<ServedNode> StartWithHistoryAsync(string folder, int pacsPort, int objects)
    {
        var node = await new ServedNode(folder, pacsPort, settings => settings["Routes"] = new JsonArray(new JsonObject { ["ForwardTo"] = new JsonArray("pacs") })).StartAsync();
        await node.StopAsync("TERM");
        var now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        new LedgerProbe(Path.Combine(folder, "data")).Count($"""
            PRAGMA cache_size = -500000;
            CREATE TEMP TABLE numbers AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {objects}) SELECT i FROM n;
            INSERT INTO series (id, uid, route, study_uid, modality, series_number, description, study_description, accession_number, patient_name, patient_id,
                                calling_ae, search_text, patient_text, priority, state, first_received_at, last_received_at)
            SELECT i, '2.25.' || abs(random()), 'ct', '', 'CT', '1', '', '', '', '', '', 'SCANNER', '', '', 0, 'NotCorrected', {now}, {now} FROM numbers WHERE i <= {objects / 100};
            INSERT INTO instances (id, series_id, sop_class_uid, sop_uid, transfer_syntax, bytes, data_offset, digest, calling_ae, received_at)
            SELECT i, (i + 99) / 100, '{DicomUID.CTImageStorage}', '2.25.' || abs(random()) || abs(random()), '1.2.840.10008.1.2.1', 526000, 340, hex(randomblob(16)), 'SCANNER', {now} FROM numbers;
            INSERT INTO deliveries (instance_id, series_id, destination, state, priority, due_at, created_at, finished_at)
            SELECT i, (i + 99) / 100, 'pacs', 'Delivered', 0, {now}, {now}, {now} FROM numbers;
            """);
        return await node.StartAsync();
    }

    /// <summary>The seconds until all are acknowledged.</summary>
    private static async Task<double> SendAsync(ServedNode node, int associations, SentObject[] objects)
    {
        var clock = Stopwatch.StartNew();
        await using var scanners = new Scanners(associations, node.Port);
        scanners.Release(objects);
        await scanners.UntilIdleAsync();
        return clock.Elapsed.TotalSeconds;
    }
}
