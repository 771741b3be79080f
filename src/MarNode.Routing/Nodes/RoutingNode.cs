using System.Net.Sockets;
using MarNode.Dicom.Network;
using MarNode.Routing.Alerting;
using MarNode.Routing.Auditing;
using MarNode.Routing.Configuration;
using MarNode.Routing.Correcting;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Receiving;
using MarNode.Routing.Retaining;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.DependencyInjection;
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
    private readonly Ledger _ledger;
    private readonly LiveSettings _live;
    private readonly ILogger _logger;
    private readonly ServiceProvider _parts;
    private readonly CancellationTokenSource _stopping = new();
    private readonly CancellationTokenSource _aborting = new();
    private readonly List<Task> _loops = [];
    private Task _correcting = Task.CompletedTask;
    private Task? _stop;
    private bool _disposed;

    /// <param name="settings">The settings in force.</param>
    /// <param name="logger">It is given no patient's name or ID.</param>
    /// <param name="workerCommand">A program and its arguments that run <see cref="WorkerService"/>.</param>
    public RoutingNode(LiveSettings settings, ILogger<RoutingNode> logger, IReadOnlyList<string> workerCommand)
        : this(settings, logger, new WorkerProcesses(workerCommand, settings.Current.Workers), TimeProvider.System)
    {
    }

    internal RoutingNode(LiveSettings settings, ILogger logger, ICorrectionRunner runner, TimeProvider clock)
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
        _live = settings;
        _logger = logger;
        _ledger = new Ledger(connectionString is null ? new SqliteDatabase(directory.SqliteFile, clock) : new PostgreSqlDatabase(connectionString));
        _parts = NodeServices.Build(settings, directory, _ledger, runner, clock, logger);
        Identity = Part<NodeIdentity>();
    }

    /// <summary>The port that the node listens on. Null before the start, and without the role Receive.</summary>
    public int? Port => Identity.Listener?.Port;

    public int ActiveAssociations => Identity.Listener?.ActiveAssociations ?? 0;

    public bool IsStopping => Identity.IsStopping;

    private NodeIdentity Identity { get; }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        // Each association holds a thread while it is read and its object is synced, and the pool would add threads only slowly.
        ThreadPool.GetMinThreads(out var workerThreads, out var ioThreads);
        ThreadPool.SetMinThreads(Math.Max(workerThreads, _live.Current.Listener.MaxAssociations + 16), ioThreads);

        await JoinAsync(cancellationToken);
        await Part<ClockWatch>().LookAsync();
        await ScrubAsync();
        var roles = _live.Current.Node.Roles;
        StartHousekeeping();
        if (roles.Contains(NodeRole.Receive))
        {
            Identity.Listener = Listen(_live.Current.Listener);
            _loops.Add(Part<PullDispatcher>().RunAsync(Identity.Draining));
        }

        if (roles.Contains(NodeRole.Correct))
        {
            _correcting = Part<JobDispatcher>().RunAsync(Identity.Draining, _aborting.Token);
        }

        if (roles.Contains(NodeRole.Deliver))
        {
            _loops.Add(Part<DestinationLoops>().RunAsync(_stopping.Token, _aborting.Token));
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
        await (Identity.Listener?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _runner.DisposeAsync();
        await _ledger.DisposeAsync();
        await _parts.DisposeAsync();
        _sqliteLock?.Dispose();
        _stopping.Dispose();
        _aborting.Dispose();
    }

    internal T Part<T>()
        where T : notnull => _parts.GetRequiredService<T>();

    /// <summary>After a power cut, the database server may come up a little later than the node.</summary>
    private async Task JoinAsync(CancellationToken cancellation)
    {
        var patience = new ResiliencePipelineBuilder { TimeProvider = Part<TimeProvider>() }.AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<LedgerException>(_ledger.MayPass),
            MaxRetryAttempts = 10,
            Delay = TimeSpan.FromSeconds(2),
            OnRetry = retry =>
            {
                _logger.LogWarning("The start waits. {Reason}", retry.Outcome.Exception!.Message);
                return ValueTask.CompletedTask;
            },
        }).Build();
        try
        {
            await patience.ExecuteAsync(async _ => await Part<Membership>().JoinAsync(), cancellation);
        }
        catch (LedgerException exception)
        {
            var cure = _ledger.IsShared
                ? "Check the PostgreSql setting and the server."
                : $"Check {Part<Spool>().Directory.SqliteFile}, or restore it from a backup.";
            throw new IOException($"{exception.Message.TrimEnd('.')}. {cure}", exception);
        }
    }

    /// <summary>After an upgrade this rewrites the whole ledger, which is better done before senders wait for it.</summary>
    private async Task ScrubAsync()
    {
        try
        {
            await _ledger.ScrubAsync();
        }
        catch (LedgerException exception)
        {
            _logger.LogWarning("What expired from the ledger is still in its file. {Reason}", exception.Message);
        }
    }

    private DicomListener Listen(ListenerSettings settings)
    {
        var routes = Part<LiveRoutes>();
        try
        {
            var options = NetworkOptions.Listener(settings, title => routes.Current.AnswersTo(title));
            options = options with
            {
                Timeouts = Peers.WithBlockingReads(options.Timeouts),
                AwaitsCommitmentReportTo = title => routes.Current.AsksForCommitmentAs(title),
            };
            var listener = DicomListener.Start(options, Part<DicomServices>());
            _logger.LogInformation(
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
        var (loops, stopping) = (Part<Loops>(), _stopping.Token);
        var (membership, sweep, retention) = (Part<Membership>(), Part<OrphanSweep>(), Part<Retention>());
        _loops.Add(loops.EveryAsync(TimeSpan.FromMilliseconds(Part<Leases>().Ms / 4), "The heartbeat", membership.RenewAsync, stopping));
        _loops.Add(loops.EveryAsync(TimeSpan.FromSeconds(0.5), "Watching the clock", Part<ClockWatch>().LookAsync, stopping));
        _loops.Add(loops.EveryAsync(TimeSpan.FromHours(12), "The search for stray files", () => sweep.RunAsync(stopping), stopping));
        _loops.Add(loops.RepeatAsync("Retention", retention.RemoveNextAsync, TimeSpan.FromSeconds(2), stopping));
        _loops.Add(Part<AuditKeeper>().RunAsync(stopping));
        _loops.Add(Part<ProblemWatch>().RunAsync(Identity.Draining));
        if (_live.File is not null)
        {
            _loops.Add(loops.EveryAsync(TimeSpan.FromSeconds(0.4), "Reloading", () => Task.Run(() => _live.Reload(_logger), stopping), stopping));
        }
    }

    private async Task DrainAsync(CancellationToken cancellation)
    {
        using var hurry = cancellation.Register(_aborting.Cancel);
        _aborting.CancelAfter(TimeSpan.FromSeconds(_live.Current.Node.DrainSeconds));
        await Identity.BeginStopAsync();
        await Task.WhenAll(Identity.Listener?.StopAsync(_aborting.Token) ?? Task.CompletedTask, _correcting);
        await _stopping.CancelAsync();
        await Task.WhenAll(_loops);
        if (_loops.Count > 0)
        {
            await Part<Membership>().LeaveAsync();
        }
    }
}
