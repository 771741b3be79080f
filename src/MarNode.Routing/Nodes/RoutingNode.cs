using System.Net.Sockets;
using MarNode.Dicom.Network;
using MarNode.Routing.Alerting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Correcting;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Receiving;
using MarNode.Routing.Retaining;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using MarNode.Routing.Working;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;

namespace MarNode.Routing.Nodes;

/// <summary>One node: it receives, corrects and delivers, as far as its roles go.</summary>
public sealed class RoutingNode : IHostedService, IAsyncDisposable
{
    private readonly IDisposable? _sqliteLock;
    private readonly ICorrectionRunner _runner;
    private readonly Membership _membership;
    private readonly CancellationTokenSource _draining = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly CancellationTokenSource _aborting = new();
    private readonly List<Task> _loops = [];
    private DicomListener? _listener;
    private Task _correcting = Task.CompletedTask;
    private Task? _stop;
    private bool _disposed;

    /// <param name="settings">The settings in force.</param>
    /// <param name="logger">It is given no patient's name or ID.</param>
    /// <param name="workerCommand">A program and its arguments that run <see cref="WorkerService"/>.</param>
    public RoutingNode(LiveSettings settings, ILogger<RoutingNode> logger, IReadOnlyList<string> workerCommand)
        : this(settings, logger, new WorkerProcesses(workerCommand, settings.Current.Workers), new DicomSender(), TimeProvider.System)
    {
    }

    internal RoutingNode(LiveSettings settings, ILogger logger, ICorrectionRunner runner, IDicomSender sender, TimeProvider clock)
    {
        var directory = new DataDirectory(settings.Current.DataDirectory);
        directory.Create();
        var connectionString = settings.Current.PostgreSql;
        if (connectionString is not null && File.Exists(directory.SqliteFile))
        {
            throw new InvalidOperationException(
                $"PostgreSql is set, but {directory.Root} has an SQLite ledger. Run 'marnode move-ledger' to carry it over with its pending work.");
        }

        if (connectionString is null && File.Exists(directory.IdentityFile) && !File.Exists(directory.SqliteFile))
        {
            throw new InvalidOperationException(
                $"The spool in {directory.Root} belongs to a ledger that is not there. "
                + "Set PostgreSql if it is a cluster's, or restore ledger.db; or choose another DataDirectory.");
        }

        _sqliteLock = connectionString is null ? directory.LockSqlite() : null;
        _runner = runner;
        var id = Guid.NewGuid().ToString("N");
        Context = new NodeContext
        {
            Id = id,
            Live = settings,
            Ledger = new Ledger(
                connectionString is null ? new SqliteDatabase(directory.SqliteFile, clock) : new PostgreSqlDatabase(connectionString)),
            Spool = new Spool(directory, id, clock),
            Sender = sender,
            WebClients = new DicomWebClients(clock),
            Clock = clock,
            Logger = logger,
            Metrics = new NodeMetrics(),
        };
        _membership = new Membership(Context);
    }

    /// <summary>The port that the node listens on. Null before the start, and without the role Receive.</summary>
    public int? Port => _listener?.Port;

    public int ActiveAssociations => _listener?.ActiveAssociations ?? 0;

    public bool IsStopping => _stop is not null;

    internal NodeContext Context { get; }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await JoinAsync(cancellationToken);
        var roles = Context.Settings.Node.Roles;
        StartHousekeeping();
        if (roles.Contains(NodeRole.Receive))
        {
            var intake = new Intake(Context);
            _listener = Listen(Context.Settings.Listener, intake);
            _loops.Add(PullAsync(intake));
        }

        if (roles.Contains(NodeRole.Correct))
        {
            _correcting = new JobDispatcher(Context, _runner).RunAsync(_draining.Token, _aborting.Token);
        }

        if (roles.Contains(NodeRole.Deliver))
        {
            _loops.Add(new DestinationLoops(Context).RunAsync(_stopping.Token, _aborting.Token));
        }
    }

    /// <summary>
    /// Takes no new work, and gives what is under way <see cref="NodeSettings.DrainSeconds"/> to finish and go out. The rest is
    /// handed back to the ledger.
    /// </summary>
    public Task StopAsync(CancellationToken cancellationToken) => _stop ??= DrainAsync(cancellationToken);

    public async ValueTask DisposeAsync()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        await _aborting.CancelAsync();
        await StopAsync(CancellationToken.None);
        await (_listener?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _runner.DisposeAsync();
        await Context.Ledger.DisposeAsync();
        Context.Metrics.Dispose();
        _sqliteLock?.Dispose();
        _draining.Dispose();
        _stopping.Dispose();
        _aborting.Dispose();
    }

    /// <summary>After a power cut, the database server may come up a little later than the node.</summary>
    private async Task JoinAsync(CancellationToken cancellation)
    {
        var patience = new ResiliencePipelineBuilder { TimeProvider = Context.Clock }.AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<LedgerException>(Context.Ledger.MayPass),
            MaxRetryAttempts = 10,
            Delay = TimeSpan.FromSeconds(2),
            OnRetry = retry =>
            {
                Context.Logger.LogWarning("The start waits. {Reason}", retry.Outcome.Exception!.Message);
                return ValueTask.CompletedTask;
            },
        }).Build();
        try
        {
            await patience.ExecuteAsync(async _ => await _membership.JoinAsync(), cancellation);
        }
        catch (LedgerException exception)
        {
            var cure = Context.Ledger.IsShared
                ? "Check the PostgreSql setting and the server."
                : $"Check {Context.Spool.Directory.SqliteFile}, or restore it from a backup.";
            throw new IOException($"{exception.Message.TrimEnd('.')}. {cure}", exception);
        }
    }

    private async Task PullAsync(Intake intake)
    {
        await new PullDispatcher(Context, intake.TakePulledAsync).RunAsync(_draining.Token);
        intake.SenderLeft();
    }

    private DicomListener Listen(ListenerSettings settings, Intake intake)
    {
        try
        {
            var options = NetworkOptions.Listener(settings, title => Context.Routes.AnswersTo(title)) with
            {
                AwaitsCommitmentReportTo = title => Context.Routes.AsksForCommitmentAs(title),
            };
            var listener = DicomListener.Start(options, new DicomServices(Context, intake));
            Context.Logger.LogInformation(
                "Listening as {AeTitle} on {Address}:{Port}", settings.AeTitle, settings.Address, listener.Port);
            return listener;
        }
        catch (SocketException exception)
        {
            var cure = exception.SocketErrorCode == SocketError.AddressNotAvailable
                ? "Set Listener:Address to an address of this machine"
                : "Free the port, or change Listener:Port";
            throw new IOException(
                $"Cannot listen on {settings.Address}:{settings.Port}: {exception.Message.TrimEnd('.')}. {cure}.", exception);
        }
    }

    private void StartHousekeeping()
    {
        var stopping = _stopping.Token;
        Every(TimeSpan.FromMilliseconds(Context.LeaseMs / 4), "The heartbeat", _membership.RenewAsync);
        Every(TimeSpan.FromHours(12), "The search for stray files", () => new OrphanSweep(Context).RunAsync(stopping));
        _loops.Add(Context.RepeatAsync("Retention", new Retention(Context).RemoveNextAsync, TimeSpan.FromSeconds(2), stopping));
        _loops.Add(new ProblemWatch(Context, new NodeMonitor(this).StatusAsync).RunAsync(_draining.Token));
        if (Context.Live.File is not null)
        {
            Every(TimeSpan.FromMilliseconds(400), "Reloading", () => Task.Run(() => Context.Live.Reload(Context.Logger), stopping));
        }

        void Every(TimeSpan pause, string activity, Func<Task> chore) => _loops.Add(Context.RepeatAsync(
            activity,
            async () =>
            {
                await chore();
                return false;
            },
            pause,
            stopping));
    }

    private async Task DrainAsync(CancellationToken cancellation)
    {
        using var hurry = cancellation.Register(_aborting.Cancel);
        _aborting.CancelAfter(TimeSpan.FromSeconds(Context.Settings.Node.DrainSeconds));
        await _draining.CancelAsync();
        await Task.WhenAll(_listener?.StopAsync(_aborting.Token) ?? Task.CompletedTask, _correcting);
        await _stopping.CancelAsync();
        await Task.WhenAll(_loops);
        if (_loops.Count > 0)
        {
            await _membership.LeaveAsync();
        }
    }
}
