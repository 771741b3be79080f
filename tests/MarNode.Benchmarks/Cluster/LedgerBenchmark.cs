using System.Diagnostics;
using MarNode.Dicom;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Benchmarks.Cluster;

/// <summary>The ledger and the spool without network or correction: whether claims slow down with history, and what a slice costs.</summary>
internal sealed class LedgerBenchmark : IBenchmark
{
    private const int Rounds = 400;
    private const int Senders = 8;

    private static readonly Route Route = Route.Of(new RouteSettings { ForwardTo = ["pacs"], Pipeline = "li" }, 0, new DetectionSettings());

    public string Name => "ledger";

    public async Task RunAsync(BenchmarkOptions options)
    {
        ThreadPool.SetMinThreads(2 * Senders, 2 * Senders);
        using var folder = new TempFolder();
        await MeasureSpoolAsync(folder["data"]);
        await MeasureAsync("SQLite", name => Task.FromResult<Database>(new SqliteDatabase(folder[name], TimeProvider.System)), "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size");
        await using var server = await PostgreSql.StartAsync();
        await MeasureAsync("PostgreSQL", async _ => new PostgreSqlDatabase(await server.CreateDatabaseAsync() + ";Command Timeout=0"), "SELECT pg_database_size(current_database())");
    }

    private static async Task MeasureSpoolAsync(string folder)
    {
        var directory = new DataDirectory(folder);
        directory.Create();
        var (spool, slice, clock) = (new Spool(directory, "node", TimeProvider.System), new byte[515 << 10], Stopwatch.StartNew());
        await Task.WhenAll(Enumerable.Range(0, Senders).Select(_ => Task.Factory.StartNew(
            () =>
            {
                for (var index = 0; index < Rounds / 2; index++)
                {
                    var path = spool.NewWorkPath();
                    File.WriteAllBytes(path, slice);
                    spool.Keep([path]);
                }
            },
            TaskCreationOptions.LongRunning)));
        var rate = Senders * Rounds / 2 / clock.Elapsed.TotalSeconds;
        Console.WriteLine($"spool, {Senders} writers, each slice synced: {rate:0} slices/s, {rate * slice.Length / 1e6:0} MB/s");
        Directory.Delete(folder, recursive: true);
    }

    private static async Task MeasureAsync(string name, Func<string, Task<Database>> create, string sizeQuery)
    {
        await using var small = await FillAsync(await create("small"), 100_000);
        await using var large = await FillAsync(await create("large"), 1_000_000);

        // The two take turns, so that whatever else the machine does slows both alike.
        List<double> smallMs = [], largeMs = [];
        for (var round = 0; round < Rounds; round++)
        {
            smallMs.Add(await ClaimAsync(small));
            largeMs.Add(await ClaimAsync(large));
        }

        var (before, after) = (smallMs.Order().ElementAt(Rounds / 2), largeMs.Order().ElementAt(Rounds / 2));
        Console.WriteLine($"{name}: claiming a delivery and a job takes {before:0.00} ms with 100,000 rows in each table, {after:0.00} ms with 1,000,000: {after / before:0.00} times as long");

        var (bytes, clock) = (large.Read(session => session.First<long>(sizeQuery)), Stopwatch.StartNew());
        await Task.WhenAll(Enumerable.Range(0, Senders).Select(_ => Task.Run(() => PassAsync(large))));
        var rate = Senders * Rounds / clock.Elapsed.TotalSeconds;
        Console.WriteLine($"{name}: {rate:0} slices/s entered, claimed and marked by {Senders} senders; {(large.Read(session => session.First<long>(sizeQuery)) - bytes) / (Senders * Rounds)} bytes each");
    }

    /// <summary>A ledger with so many finished series, objects, deliveries and jobs.</summary>
    private static async Task<Ledger> FillAsync(Database database, int rows)
    {
        var ledger = new Ledger(database);
        await ledger.MigrateAsync(_ => { });
        var numbers = $"WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {rows})";
        string[] statements =
        [
            """
            INSERT INTO series (uid, route, study_uid, modality, series_number, description, study_description, accession_number, patient_name, patient_id,
                                calling_ae, search_text, patient_text, priority, state, first_received_at, last_received_at)
            SELECT '2.25.' || n, 'ct', '', 'CT', '', '', '', '', '', '', '', '', '', 0, 'NoMetal', n, n FROM numbers
            """,
            """
            INSERT INTO instances (series_id, sop_class_uid, sop_uid, transfer_syntax, bytes, data_offset, digest, calling_ae, received_at)
            SELECT n, '', '2.25.' || n, '', 0, 0, '', '', n FROM numbers
            """,
            "INSERT INTO deliveries (instance_id, series_id, destination, state, priority, due_at, created_at, finished_at) SELECT n, n, 'pacs', 'Delivered', 0, n, n, n FROM numbers",
            "INSERT INTO jobs (series_id, state, pipeline, recipe, destinations, priority, deadline_at, due_at, created_at, finished_at) SELECT n, 'NoMetal', '', '', '', 0, n, n, n, n FROM numbers",
        ];
        foreach (var statement in statements)
        {
            await ledger.WriteLazilyAsync(session => session.Execute($"{numbers} {statement}"));
        }

        // PostgreSQL's autovacuum would have done this long since. Nothing does it for SQLite.
        await ledger.WriteAsync(session => session.Execute(ledger.IsShared ? "ANALYZE series, instances, deliveries, jobs" : "SELECT 1"));
        return ledger;
    }

    private static async Task<double> ClaimAsync(Ledger ledger)
    {
        // Due times are rounded up, so a job without quiet time would not be due yet.
        await EnterAsync(ledger, DicomUID.Generate(), quietMs: -1000);
        var (lease, clock) = (Guid.NewGuid().ToString(), Stopwatch.StartNew());
        var batch = await ledger.WriteLazilyAsync(session => Outbox.Claim(session, "pacs", lease, 60_000, 32));
        var job = await ledger.WriteLazilyAsync(session => JobQueue.Claim(session, "node", lease, 60_000, new SeriesSettings { GapSeconds = 0 }));
        var ms = clock.Elapsed.TotalMilliseconds;
        await FinishAsync(ledger, lease, [batch.Single()]);
        await ledger.WriteLazilyAsync(session => JobResults.Complete(
            session, job!, JobSources.Read(session, job!), DerivedNames.Read(session, job!), new(CorrectionState.NoMetal, ""), []));
        return ms;
    }

    private static async Task PassAsync(Ledger ledger)
    {
        var seriesUid = DicomUID.Generate();
        for (var index = 1; index <= Rounds; index++)
        {
            await EnterAsync(ledger, seriesUid, quietMs: 60_000);
            if (index % 16 == 0)
            {
                var lease = Guid.NewGuid().ToString();
                await FinishAsync(ledger, lease, await ledger.WriteLazilyAsync(session => Outbox.Claim(session, "pacs", lease, 60_000, 16)));
            }
        }
    }

    private static async Task EnterAsync(Ledger ledger, string seriesUid, long quietMs)
    {
        var stored = new StoredObject(DicomUID.CTImageStorage, DicomUID.Generate(), DicomTransferSyntax.ExplicitVRLittleEndian.Uid, 515 << 10, 340, $"{Guid.NewGuid():N}");
        var arrival = new Arrival(stored, Route, new SeriesLabel(seriesUid, new PatientIdentity("1", seriesUid, "Phantom", "1", "", "", ""), "CT", "1", "Hip", "Pelvis", "SCANNER", "MARNODE")) { QuietMs = quietMs };
        await ledger.WriteAsync(session => Arrivals.Record(session, arrival, $"2000010100/{Guid.CreateVersion7():N}.dcm"));
    }

    private static Task FinishAsync(Ledger ledger, string lease, List<Delivery> batch) => ledger.WriteLazilyAsync(session =>
        DeliveryResults.Finish(session, "pacs", lease, batch.ConvertAll(delivery => new DeliveryResult(delivery, DeliveryOutcome.Stored)), awaitCommitment: false, new DeliverySettings()));
}
