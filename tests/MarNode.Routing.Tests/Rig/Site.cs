using System.Collections.Concurrent;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.Correcting;
using MarNode.Routing.Nodes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Tests.Rig;

/// <summary>Nodes in this process with their data directory, a scripted PACS, and a clock that a test can put forward.</summary>
internal sealed class Site : IAsyncDisposable
{
    private readonly List<RoutingNode> _nodes = [];
    private readonly FastClock _clock;
    private readonly LogLines _log = new();

    /// <param name="postgreSql">Null for SQLite.</param>
    /// <param name="timerSpeed">How many times as fast as real time the nodes poll and pause.</param>
    /// <param name="gathersWork">False spares the nodes their short pauses, in which work that trickles in is gathered.</param>
    public Site(string? postgreSql = null, int timerSpeed = 1, bool gathersWork = true)
    {
        _clock = new FastClock(timerSpeed, gathersWork);
        Settings = new MarNodeSettings
        {
            DataDirectory = Folder["data"],
            PostgreSql = postgreSql,
            Workers = 2,
            Listener = new ListenerSettings { Port = 0 },
            Destinations = new Dictionary<string, DestinationSettings> { ["pacs"] = Destination("PACS", Pacs.Port) },
            Routes = [new RouteSettings { Name = "ct", ForwardTo = ["pacs"], Pipeline = "li" }],

            // The quiet time passes only when a test says so.
            Series = new SeriesSettings { QuietSeconds = 200 },
            Delivery = new DeliverySettings { FirstRetrySeconds = 0.02, MaxRetrySeconds = 0.2 },
            Node = new NodeSettings { LeaseSeconds = 3600 },
        };
    }

    public TempFolder Folder { get; } = new();

    public ScriptedPacs Pacs { get; } = new();

    /// <summary>For the nodes that start from now on.</summary>
    public MarNodeSettings Settings { get; set; }

    /// <summary>Is called before each correction.</summary>
    public Func<CorrectionRequest, CancellationToken, Task> BeforeCorrection { get; set; } = (_, _) => Task.CompletedTask;

    public Func<Func<Task<CorrectionResult>>, Task<CorrectionResult>> AroundCorrection { get; set; } = correct => correct();

    public Func<CacheRequest, CancellationToken, Task> BeforeEarlyRound { get; set; } = (_, _) => Task.CompletedTask;

    /// <summary>Those that have ended.</summary>
    public ConcurrentQueue<CacheRequest> EarlyRounds { get; } = new();

    public RoutingNode Node => _nodes[^1];

    public Ledger Ledger => Node.Part<Ledger>();

    public Spool Spool => Node.Part<Spool>();

    public string Log => string.Join('\n', _log.Lines);

    public string[] SpoolFiles => Directory.GetFiles(Folder["data/spool"], "*", SearchOption.AllDirectories);

    public List<ReceivedObject> Stored => [.. Pacs.Received.Where(received => received.Status is { } code && new DicomStatus((ushort)code).IsStored)];

    public List<DicomDataset> Derived => [.. Stored.Select(Scans.Parse).Where(image => image.GetString(DicomTag.ImageType)?.StartsWith("DERIVED", StringComparison.Ordinal) == true)];

    public static DestinationSettings Destination(string aeTitle, int port) => new() { AeTitle = aeTitle, Host = "127.0.0.1", Port = port };

    public static async Task<Site> CreateAsync(Databases databases, LedgerKind kind) =>
        new(kind == LedgerKind.Sqlite ? null : await (await databases.ServerAsync()).CreateDatabaseAsync());

    public static async Task<Site> StartAsync(Databases databases, LedgerKind kind)
    {
        var site = await CreateAsync(databases, kind);
        await site.StartAsync();
        return site;
    }

    public static Task UntilAsync(Func<bool> condition, string what) => Loopback.UntilAsync(() => Task.FromResult(condition()), what);

    public void SetDestination(string name, DestinationSettings destination) =>
        Settings = Settings with { Destinations = new Dictionary<string, DestinationSettings>(Settings.Destinations) { [name] = destination } };

    /// <summary>Edits the running node's settings.</summary>
    public void Apply(MarNodeSettings settings) => Node.Part<LiveSettings>().Apply(settings);

    public void SetRoles(params NodeRole[] roles) => Settings = Settings with { Node = Settings.Node with { Roles = roles } };

    public async Task<RoutingNode> StartAsync(ICorrectionRunner? runner = null, LiveSettings? settings = null)
    {
        var node = new RoutingNode(settings ?? new LiveSettings(Settings), _log, runner ?? new WatchedEngine(this, Settings.Workers), _clock);
        lock (_nodes)
        {
            _nodes.Add(node);
        }

        await node.StartAsync(CancellationToken.None);
        return node;
    }

    /// <summary>Sends objects in one association, and requires that each is acknowledged.</summary>
    public async Task SendAsync(IEnumerable<DicomFile> files, string from = "SCANNER", RoutingNode? to = null) =>
        Assert.All(await TrySendAsync(files, from, to), status => Assert.True(status.IsSuccess, $"{status}\n{Log}"));

    public async Task<List<DicomStatus>> TrySendAsync(IEnumerable<DicomFile> files, string from = "SCANNER", RoutingNode? to = null, string called = "MARNODE")
    {
        var all = files.ToList();
        await using var association = await ConnectAsync([.. all.Select(file => new DicomContext(file.Meta.SopClassUid, file.TransferSyntax)).Distinct()], from, to, called);
        List<DicomStatus> statuses = [];
        foreach (var file in all)
        {
            statuses.Add(await association.StoreAsync(file.Meta, file.EncodeDataset(), CancellationToken.None));
        }

        return statuses;
    }

    public Task<IDicomAssociation> ConnectAsync(DicomContext[] contexts, string from = "SCANNER", RoutingNode? to = null, string called = "MARNODE") =>
        new DicomSender().ConnectAsync(new DicomDestination(called, "127.0.0.1", (to ?? Node).Port!.Value) { CallingAeTitle = from }, contexts, CancellationToken.None);

    /// <summary>Puts the nodes' and the database's clocks forward. Timers keep to real time.</summary>
    public Task AdvanceAsync(TimeSpan time)
    {
        _clock.Shift += time;
        Ledger.WorkArrived.Raise();
        return !Ledger.IsShared ? Task.CompletedTask : Ledger.WriteAsync(session => session.Execute(
            $"CREATE OR REPLACE FUNCTION now_ms() RETURNS BIGINT LANGUAGE sql STABLE AS 'SELECT (extract(epoch FROM statement_timestamp()) * 1000)::BIGINT + {(long)_clock.Shift.TotalMilliseconds}'"));
    }

    /// <summary>Lets time pass for what a node measures without the time of day.</summary>
    public void Skip(TimeSpan time) => _clock.Skipped += time;

    /// <summary>The ledger rounds its end up to a tenth of a second.</summary>
    public Task PassQuietTimeAsync() => AdvanceAsync(TimeSpan.FromSeconds(Settings.Series.QuietSeconds + 0.1));

    /// <summary>Lets the quiet time pass, and waits until nothing is left to correct or to send.</summary>
    public async Task SettleAsync()
    {
        await PassQuietTimeAsync();
        await UntilNoneAsync("jobs WHERE finished_at IS NULL");
        await DeliveredAsync();
    }

    public Task DeliveredAsync() => UntilNoneAsync("deliveries WHERE state = 'Pending'");

    public Task UntilNoneAsync(string rows) => UntilCountAsync(rows, 0);

    public Task UntilCountAsync(string rows, int count) => Loopback.UntilAsync(async () => await CountAsync(rows) == count, $"{count} of {rows}");

    public async Task<int> CountAsync(string rows) => (await QueryAsync<int>($"SELECT count(*) FROM {rows}"))[0];

    public Task<List<T>> QueryAsync<T>(string sql) => Ledger.ReadAsync(session => session.Query<T>(sql));

    public async ValueTask DisposeAsync()
    {
        foreach (var node in _nodes)
        {
            await node.DisposeAsync();
        }

        Pacs.Dispose();
        Folder.Dispose();
    }

    private sealed class FastClock(int speed, bool gathersWork) : ShiftedClock
    {
        public TimeSpan Skipped { get; set; }

        public override long GetTimestamp() => base.GetTimestamp() * speed + (long)(Skipped.TotalSeconds * TimestampFrequency);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var due = gathersWork || dueTime != Loops.GatheringTime ? dueTime : TimeSpan.FromMilliseconds(3);
            return base.CreateTimer(callback, state, due > TimeSpan.Zero ? due / speed : due, period);
        }
    }

    private sealed class LogLines : ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = new();

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            Lines.Enqueue($"{formatter(state, exception)} {exception}");
    }

    private sealed class WatchedEngine(Site site, int threads) : ICorrectionRunner
    {
        private readonly CorrectionEngine _engine = new(threads);

        public async Task<CorrectionResult> CorrectAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation)
        {
            await site.BeforeCorrection(request, cancellation);
            return await site.AroundCorrection(() => _engine.CorrectAsync(request, progress, cancellation));
        }

        public async Task<bool> FillCacheAsync(CacheRequest request, CancellationToken cancellation)
        {
            await site.BeforeEarlyRound(request, cancellation);
            var hasMetal = await _engine.FillCacheAsync(request, cancellation);
            site.EarlyRounds.Enqueue(request);
            return hasMetal;
        }

        public ValueTask DisposeAsync() => _engine.DisposeAsync();
    }
}
