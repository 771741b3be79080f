using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>
/// The objects of a series that go to one destination: the originals, or the images of one MAR series. Each is counted once, in the
/// state that it has there.
/// </summary>
public sealed record DeliveryTally
{
    public string Destination { get; init; } = "";

    public bool Corrected => MarId is not null;

    /// <summary>Null for the originals.</summary>
    public string? MarSeriesInstanceUid { get; init; }

    /// <summary>Whether its MAR series was made from slices that have since changed, or come under another patient or study.</summary>
    public bool Outdated { get; init; }

    /// <summary>Whether it is outdated and has left, and nobody has said that this is dealt with.</summary>
    public bool Unacknowledged { get; init; }

    public int Waiting { get; init; }

    public int Held { get; init; }

    public int Parked { get; init; }

    public int Delivered { get; init; }

    public int Dismissed { get; init; }

    public int Withdrawn { get; init; }

    /// <summary>Of those that are not delivered, how many it may have: they are being sent again, or went out and got no answer.</summary>
    public int Unconfirmed { get; init; }

    /// <summary>Of those that wait or are parked, how many have failed.</summary>
    public int Failed { get; init; }

    /// <summary>The series' objects that were never queued for it, or the slices that its MAR series has no image of.</summary>
    public int Missing { get; init; }

    public DateTimeOffset? LastDeliveredAt => LedgerTime.Of(LastDeliveredMs);

    public string? Reason { get; init; }

    public int Total => Waiting + Held + Parked + Delivered + Dismissed + Withdrawn;

    internal long SeriesId { get; init; }

    internal long? MarId { get; init; }

    internal long? LastDeliveredMs { get; init; }

    /// <param name="session">The reading.</param>
    /// <param name="seriesIds">Numbers with commas between them. Dapper passes a list in a different way to each database.</param>
    internal static List<DeliveryTally> Read(LedgerSession session, string seriesIds) => session.Query<DeliveryTally>(
        $"""
        SELECT t.*, m.uid AS mar_series_instance_uid, coalesce(m.state = 'Outdated', FALSE) AS outdated,
               coalesce(m.state = 'Outdated' AND m.acknowledged_at IS NULL AND t.delivered + t.unconfirmed > 0, FALSE) AS unacknowledged,
               CASE WHEN m.id IS NULL THEN (SELECT instance_count FROM series WHERE id = t.series_id) - t.objects
                    WHEN m.state = 'Outdated' THEN 0
                    ELSE (SELECT count(*) FROM instances i
                          WHERE i.series_id = t.series_id AND i.is_latest AND i.job_id IS NULL
                            AND i.id > (SELECT max(seen_id) FROM jobs WHERE series_id = t.series_id AND mar_id = m.id)
                            AND {JobSources.Slice}
                            AND NOT EXISTS (
                                SELECT 1 FROM instances earlier
                                WHERE earlier.sop_uid = i.sop_uid AND earlier.series_id + 0 = i.series_id AND NOT earlier.is_latest
                                  AND earlier.id <= (SELECT max(seen_id) FROM jobs WHERE series_id = t.series_id AND mar_id = m.id)))
               END AS missing
        FROM (
            SELECT d.series_id, d.destination, d.mar_id, count(*) AS objects,
                   count(*) FILTER (WHERE d.state IN ('Pending', 'Uncommitted')) AS waiting,
                   count(*) FILTER (WHERE d.state = 'Held') AS held,
                   count(*) FILTER (WHERE d.state = 'Parked') AS parked,
                   count(*) FILTER (WHERE d.state = 'Delivered') AS delivered,
                   count(*) FILTER (WHERE d.state = 'Dismissed') AS dismissed,
                   count(*) FILTER (WHERE d.state = 'Withdrawn') AS withdrawn,
                   count(*) FILTER (WHERE d.state <> 'Delivered' AND {MarSeriesRows.HasLeft}) AS unconfirmed,
                   count(d.failure) AS failed, max(d.finished_at) AS last_delivered_ms,
                   coalesce(max(d.reason) FILTER (WHERE d.state <> 'Delivered'), max(d.reason)) AS reason
            FROM deliveries d WHERE d.series_id IN ({seriesIds}) AND d.newer_in IS DISTINCT FROM d.series_id
            GROUP BY d.series_id, d.destination, d.mar_id) t
        LEFT JOIN mar_series m ON m.id = t.mar_id
        ORDER BY coalesce(t.mar_id, 0), t.destination
        """);
}
