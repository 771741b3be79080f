using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>The state of the whole ledger. Each query reads the open work only, so history costs nothing.</summary>
internal static class StatusQueries
{
    public static CorrectionLoad Corrections(LedgerSession session) => session.First<CorrectionLoad>(
        $"""
        SELECT (SELECT count(*) FROM series WHERE state = 'Waiting') AS waiting,
               (SELECT count(DISTINCT series_id) FROM ({MarSeriesRows.OutdatedAndSent}) sent) AS outdated_and_sent,
               (SELECT count(*) FROM series WHERE state = 'Running') AS running,
               (SELECT count(DISTINCT series_id) FROM jobs WHERE review = 'Held') AS held,
               (SELECT count(*) FROM series WHERE {FailedCorrections.IsOpen}) AS failed,
               (SELECT count(*) FROM series s WHERE state = 'Failed'
                  AND EXISTS (SELECT 1 FROM jobs WHERE series_id = s.id AND finished_at > @since)) AS failed_last_day
        """,
        new { since = session.Now() - (long)TimeSpan.FromDays(1).TotalMilliseconds })!;

    public static int Replaced(LedgerSession session) =>
        session.First<int>($"SELECT count(*) FROM series WHERE {Replacements.IsOpen}");

    /// <summary>One for each series, the oldest first.</summary>
    public static List<FailedPull> FailedPulls(LedgerSession session) => session.Query<(long, long, string)>(
        """
        SELECT min(id), max(id), destination FROM pulls WHERE needs_attention
        GROUP BY destination, series_uid ORDER BY 1
        """)
        .ConvertAll(row => new FailedPull(row.Item1, row.Item2, row.Item3));

    /// <summary>The node's events of a kind within the last hour, the latest first.</summary>
    public static List<(string Detail, long At)> Recent(
        LedgerSession session, string kind) => session.Query<(string, long)>(
        """
        SELECT detail, happened_at
        FROM (SELECT id, kind, detail, happened_at FROM events WHERE series_id IS NULL
              ORDER BY series_id DESC, id DESC LIMIT 100) latest
        WHERE kind = @kind AND happened_at > now_ms() - 3600000 ORDER BY id DESC
        """,
        new { kind });

    /// <summary>
    /// The latest refusal of the last hour whose sender has stored nothing since. A sender's other objects say nothing
    /// of one that no route took, unless the configuration was edited in between.
    /// </summary>
    public static string? StandingRefusal(LedgerSession session, DateTimeOffset editedAt)
    {
        if (Recent(session, "Refused") is not { Count: > 0 } refusals)
        {
            return null;
        }

        var senders = session.Query<(string Title, long StoredAt)>(
            """
            SELECT calling_ae, max(last_received_at) FROM series
            WHERE first_received_at > now_ms() - 7200000 GROUP BY calling_ae
            """);
        return refusals.Find(refusal => !IsOver(refusal.Detail, refusal.At)).Detail;

        bool IsOver(string detail, long at) =>
            senders.Exists(sender => sender.StoredAt > at
                && detail.StartsWith($"{sender.Title} at ", StringComparison.Ordinal))
            && (editedAt > LedgerTime.Of(at) || !detail.Contains(": No route takes", StringComparison.Ordinal));
    }

    public static ILookup<long, string> OutdatedAndSent(LedgerSession session) =>
        session.Query<(long SeriesId, string Destination)>($"{MarSeriesRows.OutdatedAndSent} ORDER BY 1, 2")
            .ToLookup(row => row.SeriesId, row => row.Destination);

    public static List<MemberStatus> Nodes(LedgerSession session)
    {
        var now = session.Now();
        return session.Query<(string Name, long ExpiresAt, string Roles, string Version, int Workers, int Correcting, long StartedAt, long SeenAt)>(
            """
            SELECT name, expires_at, roles, version, workers,
                   (SELECT count(*) FROM jobs WHERE finished_at IS NULL AND state = 'Running' AND node = n.name), started_at, seen_at
            FROM nodes n ORDER BY name, started_at
            """)
            .ConvertAll(
                row => new MemberStatus(row.Name, row.ExpiresAt > now, row.Roles.Split(", "), row.Version, row.Workers, row.Correcting, LedgerTime.Of(row.StartedAt), LedgerTime.Of(row.SeenAt)));
    }

    public static List<DestinationStatus> Destinations(
        LedgerSession session, IReadOnlyDictionary<string, DestinationSettings> configured)
    {
        var contacts = session.Query<Contact>("SELECT name, paused, last_success_at, failing_since, last_error FROM destinations").ToDictionary(contact => contact.Name);
        var waiting = Backlog(session, DeliveryState.Pending).Concat(Backlog(session, DeliveryState.Uncommitted))
            .ToLookup(queue => queue.Destination);
        var parked = Backlog(session, DeliveryState.Parked).ToLookup(queue => queue.Destination);
        var failed = session.Query<(string, int)>("SELECT destination, count(*) FROM deliveries WHERE failure IS NOT NULL GROUP BY destination")
            .ToDictionary();
        return [.. configured.Keys.Union(waiting.Concat(parked).Select(queues => queues.Key)).Select(name =>
        {
            var (settings, contact) = (configured.GetValueOrDefault(name), contacts.GetValueOrDefault(name) ?? new Contact());
            return new DestinationStatus
            {
                Name = name,
                Stamp = Stamps.OfDestination(session, name),
                Failed = failed.GetValueOrDefault(name),
                Address = settings?.Address,
                State = settings is null ? DestinationState.Removed : contact.State,
                Waiting = waiting[name].Sum(queue => queue.Count),
                Parked = parked[name].Sum(queue => queue.Count),
                WaitingSince = LedgerTime.Of(waiting[name].Min(queue => (long?)queue.Since)),
                LastSuccessAt = LedgerTime.Of(contact.LastSuccessAt),
                FailingSince = LedgerTime.Of(contact.FailingSince),
                LastError = contact.LastError,
            };
        })];
    }

    /// <summary>The state is spelt out because a partial index serves no parameter.</summary>
    private static List<(string Destination, int Count, long Since)> Backlog(LedgerSession session, DeliveryState state) => session.Query<(string, int, long)>(
        $"""
        SELECT queue.destination, queue.size, oldest.created_at
        FROM (SELECT destination, count(*) AS size, min(id) AS first_id FROM deliveries WHERE state = '{state}' GROUP BY destination) queue
        JOIN deliveries oldest ON oldest.id = queue.first_id
        """);

    private sealed record Contact
    {
        public string Name { get; init; } = "";

        public bool Paused { get; init; }

        public long? LastSuccessAt { get; init; }

        public long? FailingSince { get; init; }

        public string? LastError { get; init; }

        public DestinationState State =>
            Paused ? DestinationState.Paused
            : FailingSince is not null ? DestinationState.Failing
            : LastSuccessAt is not null ? DestinationState.Working
            : DestinationState.Untried;
    }
}
