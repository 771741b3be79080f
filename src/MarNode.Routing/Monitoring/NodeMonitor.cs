using System.Diagnostics.Metrics;
using MarNode.Dicom;
using MarNode.Routing.Configuration;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>
/// Reads how a node is doing and what it has done. But for the status, a reading throws <see cref="LedgerException"/> while
/// the database is away.
/// </summary>
internal sealed class NodeMonitor(
    StorageProbe probe,
    LiveSettings live,
    Ledger ledger,
    Spool spool,
    SpoolDisk disk,
    LiveRoutes routes,
    NodeIdentity identity,
    NodeMetrics metrics,
    TimeProvider clock)
{
    /// <summary>A load balancer should hear of a database that hangs before its own probe gives up.</summary>
    private static readonly TimeSpan LedgerPatience = TimeSpan.FromSeconds(4);

    /// <summary>The counters of this node's run.</summary>
    public Meter Meter => metrics.Received.Meter;

    /// <summary>Whether patients' names and IDs are withheld, and left out of searches.</summary>
    public bool HidesPatients => live.Current.Dashboard.HidePatientNames;

    private DateTimeOffset SettingsEditedAt =>
        live.File is { } file ? File.GetLastWriteTimeUtc(file.FullPath) : DateTimeOffset.MinValue;

    public async Task<NodeStatus> StatusAsync()
    {
        var listener = live.Current.Listener;
        var own = new NodeStatus
        {
            Name = identity.Name,
            Version = DicomImplementation.Version,
            Listener = identity.Listener is { } open
                ? new ListenerStatus(listener.AeTitle, listener.Address, open.Port, listener.Tls is not null, open.ActiveAssociations)
                : null,
            Disk = MeasureDisk(),
        };
        var probing = probe.RunAsync(LedgerPatience);
        var status = await WithLedgerAsync(own);
        var (ledgerProblem, spoolProblem) = await probing;
        Problem?[] problems =
        [
            identity.IsStopping
                ? new(Health.Unhealthy, "The node is stopping.", "It finishes what is under way, and takes nothing new.")
                : null,
            .. Diagnosis.OfDisk(own),
            own.Disk is { IsLow: false } ? spoolProblem : null,
            status.LedgerAvailable ? ledgerProblem : null,
            .. status.Problems,
            .. Diagnosis.OfOrphans(spool.Directory),
            .. Diagnosis.OfSettings(live),
        ];
        return status with { Problems = [.. problems.OfType<Problem>().OrderByDescending(problem => problem.Severity)] };
    }

    public Task<SeriesPage> SearchAsync(SeriesQuery query) =>
        ledger.ReadAsync(session => SeriesSearch.Find(session, query, HidesPatients, clock.LocalTimeZone));

    public Task<List<SeriesSummary>> SummariesAsync(IReadOnlyList<long> ids) =>
        ledger.ReadAsync(session => SeriesQueries.Summaries(session, ids, HidesPatients));

    /// <summary>Null if there is no such series.</summary>
    public Task<SeriesDetail?> SeriesAsync(long id) =>
        ledger.ReadAsync(session => SeriesQueries.Detail(session, id, HidesPatients));

    /// <summary>The slices that a correction looked at. Null if the series has no such correction.</summary>
    public Task<IReadOnlyList<SliceDetail>?> SlicesAsync(long seriesId, long correctionId) =>
        ledger.ReadAsync(session => SliceQueries.Slices(session, seriesId, correctionId));

    /// <summary>The spool file of an image that <see cref="SlicesAsync"/> names. Null if there is none, or none any more.</summary>
    public async Task<(string Path, long SeriesId)?> ImageAsync(long imageId) =>
        await ledger.ReadAsync(session => session.First<(string?, long)>(
            "SELECT file, series_id FROM instances WHERE id = @imageId AND why_not IS NULL", new { imageId })) is ({ } file, var seriesId)
            ? (spool.PathOf(file), seriesId)
            : null;

    /// <summary>Where patients are hidden, it can be asked about one, but names none.</summary>
    public async Task<AuditPage> AuditAsync(string? patientId, string? actor, long? before, int count)
    {
        var entries = await ledger.ReadAsync(session => AuditRows.Find(session, patientId, actor, before, count + 1));
        return new AuditPage(
            [.. entries.Take(count).Select(entry => HidesPatients ? entry with { PatientId = null } : entry)],
            entries.Count > count ? entries[count - 1].Id : null);
    }

    /// <summary>What people did, and whom the node refused, the latest first.</summary>
    public Task<ActivityPage> ActivityAsync(long? before) =>
        ledger.ReadAsync(session => EventQueries.Activity(session, before));

    internal Task<List<DayTotals>> TotalsAsync() =>
        ledger.ReadAsync(session => DayTotals.Read(session, clock.LocalTimeZone, live.Current.Spool.HistoryDays));

    private async Task<NodeStatus> WithLedgerAsync(NodeStatus own)
    {
        try
        {
            return await ledger.ReadAsync(session =>
            {
                var status = own with
                {
                    LedgerAvailable = true,
                    Corrections = StatusQueries.Corrections(session),
                    Destinations = StatusQueries.Destinations(session, routes.Current.Destinations),
                    Nodes = StatusQueries.Nodes(session),
                };
                return status with
                {
                    Problems =
                    [
                        .. status.Destinations.SelectMany(Diagnosis.OfDestination),
                        .. Diagnosis.OfReplaced(StatusQueries.Replaced(session)),
                        .. Diagnosis.OfPulls(StatusQueries.FailedPulls(session)),
                        .. Diagnosis.OfOutdated(StatusQueries.OutdatedAndSent(session)),
                        .. Diagnosis.OfRoom(JobQueue.RoomNeeded(session)),
                        .. Diagnosis.OfLoop(StatusQueries.Recent(session, "Loop").FirstOrDefault().Detail),
                        .. Diagnosis.OfWork(status, StatusQueries.StandingRefusal(session, SettingsEditedAt)),
                        .. AlertQueue.Failing(session).Select(Diagnosis.OfAlerts),
                        .. Diagnosis.OfSyslog(live.Current.Audit.Syslog is null ? null : SyslogQueue.Error(session)),
                    ],
                };
            }).WaitAsync(LedgerPatience);
        }
        catch (Exception exception) when (exception is LedgerException or TimeoutException)
        {
            var detail = $"Senders are refused until it is back. {exception.GetBaseException().Message}";
            return own with { Problems = [new(Health.Unhealthy, "The ledger is unavailable.", detail) { IsOfLedger = true }] };
        }
    }

    private DiskSpace? MeasureDisk()
    {
        try
        {
            return disk.Measure();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
