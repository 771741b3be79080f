using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>A row of the table <c>mar_series</c>.</summary>
internal sealed record MarSeries
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    public string Uid { get; init; } = "";

    public MarState State { get; init; }
}

/// <summary>The ledger's list of the MAR series. A caller that changes one holds the lock of its series.</summary>
internal static class MarSeriesRows
{
    /// <summary>The condition under which the destination of delivery <c>d</c> has, or may have, its object.</summary>
    public const string HasLeft =
        "(d.finished_at IS NOT NULL OR d.may_have_arrived OR (d.lease IS NOT NULL AND d.due_at <= now_ms()))";

    /// <summary>The outdated ones that have left, and that nobody has acknowledged: their series and destinations.</summary>
    public const string OutdatedAndSent = $"""
        SELECT DISTINCT m.series_id, d.destination FROM mar_series m JOIN deliveries d ON d.series_id = m.series_id AND d.mar_id = m.id
        WHERE m.state = 'Outdated' AND m.acknowledged_at IS NULL AND {HasLeft}
        """;

    public static List<MarSeries> Of(LedgerSession session, long seriesId) =>
        session.Query<MarSeries>("SELECT id, series_id, uid, state FROM mar_series WHERE series_id = @seriesId ORDER BY id", new { seriesId });

    /// <summary>The one that a job would continue.</summary>
    public static MarSeries? Current(LedgerSession session, long seriesId, string recipe) => session.First<MarSeries>(
        """
        SELECT m.id, m.series_id, m.uid, m.state FROM jobs j JOIN mar_series m ON m.id = j.mar_id
        WHERE j.series_id = @seriesId AND j.recipe = @recipe AND m.state = 'Current'
        """,
        new { seriesId, recipe });

    /// <summary>Those that have an image of an object, and are not yet outdated.</summary>
    public static List<MarSeries> MadeFrom(LedgerSession session, ObjectVersion source) => session.Query<MarSeries>(
        """
        SELECT m.id, m.series_id, m.uid, m.state FROM mar_series m
        WHERE m.series_id = @SeriesId AND m.state <> 'Outdated' AND EXISTS (
            SELECT 1 FROM instances i JOIN jobs j ON j.id = i.job_id
            WHERE i.series_id = m.series_id AND i.source_uid = @SopUid AND j.mar_id = m.id)
        """,
        new { source.SeriesId, source.SopUid });

    public static MarSeries Add(LedgerSession session, long seriesId, string uid) => session.First<MarSeries>(
        """
        INSERT INTO mar_series (series_id, revision, uid, state) SELECT id, revision, @uid, 'Current' FROM series WHERE id = @seriesId
        RETURNING id, series_id, uid, state
        """,
        new { seriesId, uid })!;

    /// <summary>How it is continued or made anew: as it was begun, for all its destinations, and under review if any part was.</summary>
    public static JobPlan PlanOf(LedgerSession session, long marId)
    {
        var plans = session.Query<Job>(
            """
            SELECT j.recipe, j.destinations, j.output FROM mar_series m JOIN jobs j ON j.series_id = m.series_id AND j.mar_id = m.id
            WHERE m.id = @marId ORDER BY j.id
            """,
            new { marId }).ConvertAll(job => job.Plan);
        return plans[0] with
        {
            Destinations = [.. plans.SelectMany(plan => plan.Destinations).Distinct()],
            Output = plans[0].Output with { Review = plans.Exists(plan => plan.Output.Review), SendsAgain = false },
        };
    }

    /// <summary>What is unsent of it is never sent, and what was sent becomes a problem until somebody acknowledges it.</summary>
    public static void Outdate(LedgerSession session, MarSeries mar, string why)
    {
        End(session, mar, MarState.Outdated, Transitions.OutdatedReason);
        session.Execute("UPDATE mar_series SET outdated_at = now_ms() WHERE id = @Id", new { mar.Id });
        session.AddEvent("Outdated", mar.SeriesId, $"The MAR series {mar.Uid} is outdated: {why}. No more of it is sent.");
    }

    public static void Close(LedgerSession session, MarSeries mar) =>
        End(session, mar, MarState.Closed, "Its MAR series was made anew.");

    /// <summary>Returns how many it was about.</summary>
    public static int Acknowledge(LedgerSession session, long seriesId) => session.Execute(
        $"""
        UPDATE mar_series SET acknowledged_at = now_ms()
        WHERE series_id = @seriesId AND state = 'Outdated' AND acknowledged_at IS NULL
          AND EXISTS (SELECT 1 FROM deliveries d WHERE d.series_id = @seriesId AND d.mar_id = mar_series.id AND {HasLeft})
        """,
        new { seriesId });

    public static void End(LedgerSession session, MarSeries mar, MarState state, string reason)
    {
        var parameters = new { mar.Id, mar.SeriesId, state = state.ToString() };
        session.Execute(
            """
            UPDATE mar_series SET state = @state WHERE id = @Id;
            UPDATE jobs SET review = NULL WHERE series_id = @SeriesId AND mar_id = @Id AND review = 'Held'
            """,
            parameters);
        Transitions.Withdraw(session, reason, "series_id = @SeriesId AND mar_id = @Id", parameters);
        DerivedNames.Retire(session, mar.Uid);
    }
}
