using System.Diagnostics;
using MarNode.Hosting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using MarNode.TestSupport;

namespace MarNode.Benchmarks.Dashboard;

/// <summary>
/// Times whole HTTP requests to a node whose ledger holds 1,000 series, and then <c>--series</c>, of <c>--objects</c> each.
/// <c>--ledger postgresql</c> uses that database.
/// </summary>
internal sealed class DashboardBenchmark : IBenchmark
{
    private const int FewSeries = 1000;
    private const int Repeats = 9;

    private static readonly (string Name, string Path)[] Requests =
    [
        ("first page", "/"), ("/health", "/health"), ("list of series", "/series"), ("its last page", "/series?before=26"), ("one series", "/series/500"),
        ("search, common words", "/series?q=pelvis+scanner"), ("search, one old patient", "/series?q=family500x"), ("search, no match", "/series?q=absent"),
        ("failed or parked", "/series?show=attention"), ("under way", "/series?show=active"), ("activity", "/activity"),
    ];

    public string Name => "dashboard";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var (many, objects) = (options.Number("series", 100_000), options.Number("objects", 10));
        using var folder = new TempFolder();
        await using var server = options.Text("ledger") == "postgresql" ? await PostgreSql.StartAsync() : null;
        var settings = new MarNodeSettings
        {
            DataDirectory = folder.Path,
            PostgreSql = server is null ? null : await server.CreateDatabaseAsync(),
            Node = new() { Roles = [NodeRole.Correct] },
            Dashboard = new() { Url = "http://127.0.0.1:0", Login = DashboardLogin.None },
            Logs = new() { Console = false },
        };
        await using var host = await NodeHost.StartAsync(new LiveSettings(settings), CancellationToken.None);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(host.DashboardUrl!) };

        await host.Node.Part<Ledger>().WriteAsync(session => Fill(session, 1, FewSeries, objects));
        var small = await TimeAsync(http);
        for (var first = FewSeries + 1; first <= many; first += FewSeries)
        {
            await host.Node.Part<Ledger>().WriteLazilyAsync(session => Fill(session, first, Math.Min(first + FewSeries - 1, many), objects));
        }

        // PostgreSQL does this by itself as a ledger grows over months. SQLite never does.
        await (server?.QueryAsync("VACUUM ANALYZE") ?? Task.CompletedTask);
        var large = await TimeAsync(http);

        Console.WriteLine($"Median of {Repeats} requests in ms, on {(server is null ? "SQLite" : "PostgreSQL")}. Each series has {objects} objects; 1% wait for delivery and 0.1% are parked.");
        Console.WriteLine($"{"",-26}{FewSeries,10:N0}{many,10:N0}");
        foreach (var (request, few, lots) in Requests.Zip(small, large))
        {
            Console.WriteLine($"{request.Name,-26}{few,10:F1}{lots,10:F1}");
        }
    }

    private static async Task<List<double>> TimeAsync(HttpClient http)
    {
        List<double> medians = [];
        foreach (var (_, path) in Requests)
        {
            List<double> times = [];
            while (times.Count <= Repeats)
            {
                var started = Stopwatch.GetTimestamp();
                await http.GetStringAsync(path);
                times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            }

            medians.Add(times.Skip(1).Order().ElementAt(Repeats / 2));
        }

        return medians;
    }

    private static void Fill(LedgerSession session, int first, int last, int objects) => session.Execute($"""
        WITH RECURSIVE numbers (n, uid) AS (
            SELECT {first}, '1.2.826.0.1.3680043.8.498.123456789012345678901234567890.' UNION ALL SELECT n + 1, uid FROM numbers WHERE n < {last})
        INSERT INTO series (id, uid, route, study_uid, modality, series_number, description, study_description, accession_number, patient_name, patient_id,
                            calling_ae, search_text, patient_text, priority, state, reason, instance_count, first_received_at, last_received_at)
        SELECT n, uid || n, 'ct', uid || n, 'CT', '2', 'Pelvis 1.0 mm soft', 'CT abdomen and pelvis', 'A' || n, 'Family' || n || 'x^Given', 'P' || n, 'SCANNER',
               uid || n || ' ' || uid || n || ' ct pelvis 1.0 mm soft ct abdomen and pelvis a' || n || ' scanner', 'family' || n || 'x^given family' || n || 'x given p' || n,
               0, CASE n % 10 WHEN 0 THEN 'Corrected' ELSE 'NoMetal' END, 'as the detector found', {objects}, now_ms(), now_ms()
        FROM numbers;

        WITH RECURSIVE slices (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM slices WHERE n < {objects})
        INSERT INTO instances (series_id, sop_class_uid, sop_uid, transfer_syntax, bytes, data_offset, digest, calling_ae, received_at)
        SELECT s.id, '1.2.840.10008.5.1.4.1.1.2', s.id || '.' || n, '1.2.840.10008.1.2.1', 527000, 300, '', 'SCANNER', s.last_received_at
        FROM series s CROSS JOIN slices WHERE s.id >= {first} ORDER BY s.id;

        INSERT INTO deliveries (instance_id, series_id, destination, state, priority, due_at, created_at)
        SELECT id, series_id, 'pacs', CASE WHEN series_id % 1000 = 1 THEN 'Parked' WHEN series_id % 100 = 2 THEN 'Pending' ELSE 'Delivered' END, 0, received_at, received_at
        FROM instances WHERE series_id >= {first};

        INSERT INTO events (happened_at, kind, series_id, detail) SELECT last_received_at, 'Received', id, 'The first object came.' FROM series WHERE id >= {first}
        """);
}
