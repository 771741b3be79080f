namespace MarNode.Routing.Storage;

/// <summary>
/// Queues what the spool still holds of a series for a destination, but nothing that is on its way there already.
/// </summary>
/// <param name="Objects">How many were asked for.</param>
/// <param name="Gone">How many of them have left the spool.</param>
/// <param name="Queued">How many will be sent.</param>
internal sealed record Resend(int Objects, int Gone, int Queued)
{
    /// <summary>Derived images stay back if their series has been replaced, or a review has not released them.</summary>
    public static Resend Queue(LedgerSession session, SeriesRow series, string destination, bool originals, bool derived)
    {
        var objects = session.Query<(long Id, int Open, string? File)>(
            $"""
            SELECT i.id,
                   (SELECT count(*) FROM deliveries d WHERE d.instance_id = i.id AND d.destination = @destination AND d.state <> 'Delivered'),
                   i.file
            FROM instances i
            WHERE i.series_id = @Id AND i.is_latest AND CASE WHEN i.job_id IS NULL THEN @originals ELSE @derived AND NOT {Reviews.Withheld} END
            ORDER BY i.id
            """,
            new { series.Id, destination, originals, derived = derived && series.ReplacedBy is null });
        var due = objects.FindAll(row => row is { Open: 0, File: not null });
        due.ForEach(row => Outbox.Add(session, row.Id, series.Id, series.Priority, new PlannedDelivery(destination)));
        session.Execute(
            "UPDATE series SET retained_from = now_ms() WHERE id = @Id AND retained_from IS NOT NULL", new { series.Id });
        return new Resend(objects.Count, objects.Count(row => row.File is null), due.Count);
    }
}
