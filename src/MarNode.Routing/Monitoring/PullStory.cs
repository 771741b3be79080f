using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>How far a pull has come on its way from the request back to the PACS.</summary>
internal enum PullStage
{
    Waiting,
    Fetching,
    Correcting,
    Held,
    Delivering,
    Delivered,
    NoMetal,

    /// <summary>The series holds nothing that is to be corrected.</summary>
    Skipped,
    Rejected,

    /// <summary>The source has changed since.</summary>
    Outdated,
    Cancelled,
    Failed,

    /// <summary>Images of the MAR series are parked, dismissed or withdrawn.</summary>
    NotDelivered,
}

/// <summary>Where a pull stands, and why. It follows the pull's own correction, not the series' latest.</summary>
internal sealed record PullStory(PullStage Stage, string? Detail)
{
    public static PullStory Of(LedgerSession session, Pull pull, SeriesSummary? series) => pull.State switch
    {
        PullState.Waiting => new(PullStage.Waiting, Pause(session, pull) ?? pull.Reason),
        PullState.Running => new(PullStage.Fetching, pull.Reason),
        PullState.Skipped => new(PullStage.Skipped, pull.Reason),
        PullState.Cancelled => new(PullStage.Cancelled, pull.Reason),
        PullState.Failed => new(PullStage.Failed, pull.Reason),
        _ when series?.ReplacedBy is { } replacement =>
            new(PullStage.Outdated, $"The series came again under another patient or study, as series {replacement}."),
        _ when series is not null && ReadJob(session, pull) is { } job => OfJob(session, pull, series, job),
        _ => new(PullStage.Outdated, "The series was fetched. The history no longer tells what became of it."),
    };

    private static PullStory OfJob(
        LedgerSession session, Pull pull, SeriesSummary series, PulledJobRow job) => job switch
        {
            { State: CorrectionState.Waiting or CorrectionState.Running } =>
                new(PullStage.Correcting, job.Reason ?? pull.Reason),
            { State: CorrectionState.NoMetal } => new(PullStage.NoMetal, job.Reason),
            { State: CorrectionState.NotCorrected } => new(PullStage.Skipped, job.Reason),
            { State: CorrectionState.Failed } => new(PullStage.Failed, $"The correction failed. {job.Reason}"),
            { Review: ReviewState.Held } =>
                new(PullStage.Held, $"The MAR series waits for a review, as series {series.Id}."),
            { Review: ReviewState.Rejected } => new(PullStage.Rejected, "The reviewer rejected the MAR series."),
            _ => OfDelivery(session, pull, series.Deliveries.FirstOrDefault(
                tally => tally.Corrected && tally.MarId == job.MarId && tally.Destination == pull.Destination)),
        };

    private static PullStory OfDelivery(LedgerSession session, Pull pull, DeliveryTally? tally)
    {
        if (tally is null)
        {
            return new(PullStage.NotDelivered, $"Nothing of the MAR series was queued for {pull.Destination}.");
        }

        var progress = $"{tally.Delivered:N0} of {Plural.Of(tally.Total, "corrected image")} delivered.";
        return tally switch
        {
            { Outdated: true } =>
                new(PullStage.Outdated, "The MAR series is outdated: its source has changed since, or it was withdrawn."),
            { Parked: > 0 } => new(PullStage.NotDelivered, $"{progress} {tally.Parked:N0} parked. {tally.Reason}"),
            { Waiting: > 0 } =>
                new(PullStage.Delivering, $"{progress} {Obstacle(session, pull) ?? tally.Reason}".TrimEnd()),
            { Held: > 0 } => new(PullStage.Held, $"{progress} The rest wait for a review."),
            { Dismissed: > 0 } => new(PullStage.NotDelivered, $"{progress} {tally.Dismissed:N0} dismissed."),
            { Withdrawn: > 0 } => new(PullStage.NotDelivered, $"{progress} {tally.Reason}"),
            _ => new(PullStage.Delivered, $"The MAR series is at {pull.Destination}."),
        };
    }

    private static string? Pause(LedgerSession session, Pull pull) =>
        PullQueue.IsPaused(session, pull.Destination) ? $"It waits until {pull.Destination} is resumed." : null;

    private static string? Obstacle(LedgerSession session, Pull pull) => Pause(session, pull) ?? session.First<string>(
        "SELECT last_error FROM destinations WHERE name = @Destination", new { pull.Destination });

    /// <summary>A correction that failed goes on in the job that repeats it.</summary>
    private static PulledJobRow? ReadJob(LedgerSession session, Pull pull) => session.First<PulledJobRow>(
        """
        SELECT j.state, j.reason, j.review, j.mar_id
        FROM jobs own JOIN jobs j ON j.series_id = own.series_id AND j.id >= own.id AND j.recipe = own.recipe
        WHERE own.id = @jobId AND own.series_id = @SeriesId AND j.destinations = own.destinations
        ORDER BY j.state = 'Failed', CASE j.state WHEN 'Failed' THEN -j.id ELSE j.id END LIMIT 1
        """,
        new { jobId = pull.JobId ?? 0, pull.SeriesId });

    private sealed record PulledJobRow
    {
        public CorrectionState State { get; init; }

        public string? Reason { get; init; }

        public ReviewState? Review { get; init; }

        public long? MarId { get; init; }
    }
}
