namespace MarNode.Routing.Storage;

/// <summary>
/// Queues what the spool still holds of a series for a destination, but nothing that is on its way there already.
/// </summary>
/// <param name="Objects">How many were asked for.</param>
/// <param name="Gone">How many of them have left the spool, or belong to a MAR series that can no longer go whole.</param>
/// <param name="Queued">How many will be sent.</param>
internal sealed record Resend(int Objects, int Gone, int Queued)
{
    /// <summary>Images stay back if their MAR series is outdated, or a review has not released them.</summary>
    public static Resend Queue(LedgerSession session, SeriesRow series, string destination, bool originals, bool derived)
    {
        var rows = session.Query<ResendRow>(
            """
            SELECT i.id, i.sop_uid, i.file, i.job_id, j.mar_id, j.review, d.id AS delivery_id, d.state, d.finished_at
            FROM instances i LEFT JOIN jobs j ON j.id = i.job_id LEFT JOIN mar_series m ON m.id = j.mar_id
            LEFT JOIN deliveries d ON d.instance_id = i.id AND d.destination = @destination
            WHERE i.series_id = @Id AND i.is_latest AND CASE WHEN i.job_id IS NULL THEN @originals ELSE @derived AND m.state = 'Current' END
            ORDER BY i.id
            """,
            new { series.Id, destination, originals, derived });
        var asked = rows.FindAll(row => !row.IsWithheld);
        var holed = rows.Where(row => row is { MarId: not null, File: null, FinishedAt: null, IsWithheld: false })
            .Select(row => row.MarId).ToHashSet();
        var held = asked.FindAll(row => row.File is not null && !holed.Contains(row.MarId));
        var due = held.FindAll(row => row.State is null or DeliveryState.Delivered or DeliveryState.Dismissed);

        // Where part of a MAR series goes, the record must show the rest.
        var begun = due.Select(row => row.MarId).ToHashSet();
        foreach (var row in due.Concat(rows.Where(row => row is { IsWithheld: true, State: null } && begun.Contains(row.MarId))))
        {
            Queue(session, new NewDelivery(row.Id, series.Id, destination, series.Priority), row);
        }

        session.Execute("UPDATE series SET retained_from = now_ms() WHERE id = @Id AND retained_from IS NOT NULL", new { series.Id });
        return new Resend(asked.Count, asked.Count - held.Count, due.Count);
    }

    private static void Queue(LedgerSession session, NewDelivery delivery, ResendRow row)
    {
        if (row.DeliveryId is { } id)
        {
            Transitions.SendAgain(session, "id = @id", new { id });
        }
        else if (row.JobId is { } jobId)
        {
            Outbox.Add(session, (delivery with { MarId = row.MarId }).Under(row.Review, jobId));
        }
        else
        {
            Forwarding.AddVersion(session, delivery, ObjectHistory.Read(session, row.SopUid).Before(row.Id));
        }
    }

    private sealed record ResendRow
    {
        public long Id { get; init; }

        public string SopUid { get; init; } = "";

        public string? File { get; init; }

        public long? JobId { get; init; }

        public long? MarId { get; init; }

        public ReviewState? Review { get; init; }

        public long? DeliveryId { get; init; }

        public DeliveryState? State { get; init; }

        public long? FinishedAt { get; init; }

        public bool IsWithheld =>
            Review is ReviewState.Held or ReviewState.Rejected || State is DeliveryState.Held or DeliveryState.Withdrawn;
    }
}
