using MarNode.Dicom.Network;
using MarNode.Routing.Alerting;
using MarNode.Routing.Auditing;
using MarNode.Routing.Commitment;
using MarNode.Routing.Configuration;
using MarNode.Routing.Correcting;
using MarNode.Routing.Delivering;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Receiving;
using MarNode.Routing.Retaining;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Nodes;

/// <summary>The parts of one node. Each asks in its constructor for the others that it uses.</summary>
internal static class NodeServices
{
    public static ServiceProvider Build(
        LiveSettings settings, DataDirectory directory, Ledger ledger, ICorrectionRunner runner, TimeProvider clock, ILogger logger) =>
        new ServiceCollection()
            .AddSingleton(settings).AddSingleton(ledger).AddSingleton(runner).AddSingleton(clock).AddSingleton(logger)
            .AddSingleton(parts => new Spool(directory, parts.GetRequiredService<NodeIdentity>().Id, clock))
            .AddSingleton<SpoolDisk>().AddSingleton<RecentObjects>().AddSingleton<LiveRoutes>()
            .AddSingleton<IDicomSender>(new DicomSender()).AddSingleton<DicomWebClients>().AddSingleton<Peers>()
            .AddSingleton<NodeIdentity>().AddSingleton<NodeMetrics>().AddSingleton<Loops>().AddSingleton<Leases>()
            .AddSingleton<Membership>().AddSingleton<ClockWatch>().AddSingleton<AuditTrail>().AddSingleton<AuditKeeper>()
            .AddSingleton<Intake>().AddSingleton<MovedObjects>().AddSingleton<RefusalLog>().AddSingleton<StorageScp>()
            .AddSingleton<RoutedIntake>(parts => parts.GetRequiredService<Intake>().TakePulledAsync)
            .AddSingleton<Archives>().AddSingleton<PullRunner>().AddSingleton<PullDispatcher>()
            .AddSingleton<JobRunner>().AddSingleton<EarlyCorrection>().AddSingleton<JobDispatcher>()
            .AddSingleton<Destinations>().AddSingleton<VerificationScu>().AddSingleton<DestinationLoops>()
            .AddSingleton<CommitmentAssociations>().AddSingleton<StorageCommitmentScp>().AddSingleton<StorageCommitmentScu>()
            .AddSingleton<Retention>().AddSingleton<OrphanSweep>()
            .AddSingleton<StorageProbe>().AddSingleton<NodeMonitor>().AddSingleton<PullMonitor>()
            .AddSingleton<ActionRunner>().AddSingleton<SeriesActions>().AddSingleton<ReviewActions>().AddSingleton<PriorActions>()
            .AddSingleton<DestinationActions>().AddSingleton<EraseAction>().AddSingleton<WithdrawAction>()
            .AddSingleton<AlertSender>().AddSingleton<LedgerOutage>().AddSingleton<ProblemWatch>().AddSingleton<AlertTest>()
            .AddSingleton<DicomServices>()
            .BuildServiceProvider();
}
