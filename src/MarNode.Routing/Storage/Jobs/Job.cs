using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>Orders work: by priority, then by deadline. The least is the most urgent.</summary>
internal readonly record struct Urgency(int Priority, long DeadlineAt)
{
    public static IComparer<Urgency> Order { get; } =
        Comparer<Urgency>.Create(
            (first, second) => (second.Priority, first.DeadlineAt).CompareTo((first.Priority, second.DeadlineAt)));
}

/// <summary>When a job may start, and how it ranks then.</summary>
internal sealed record JobSchedule(int Priority, long DueAt, int Size)
{
    /// <summary>A second for each object lets a short series overtake a long one, but not for ever.</summary>
    public long DeadlineAt => DueAt + Size * 1000L;
}

/// <summary>A row of the table <c>jobs</c>, as far as a query has read it.</summary>
internal sealed record Job
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    public string Recipe { get; init; } = "";

    public string Destinations { get; init; } = "";

    public string? Output { get; init; }

    public int Priority { get; init; }

    public long DueAt { get; init; }

    public long DeadlineAt { get; init; }

    public int Failures { get; init; }

    /// <summary>The administrator who asked for it. Null if a route did.</summary>
    public string? RequestedBy { get; init; }

    public CorrectionState State { get; init; }

    public string? Reason { get; init; }

    public ReviewState? Review { get; init; }

    public long? MarId { get; init; }

    /// <summary>The last of the series' objects that it looked at.</summary>
    public long? SeenId { get; init; }

    /// <summary>The room on the disk that it has been waiting for.</summary>
    public long? NeedsBytes { get; init; }

    public string Lease { get; init; } = "";

    public Urgency Urgency => new(Priority, DeadlineAt);

    public JobPlan Plan => JobPlan.FromColumns(Recipe, Destinations, Output);

    /// <summary>Whether it makes the same images, for at least the same destinations.</summary>
    public bool Covers(JobPlan plan) =>
        Recipe == plan.Recipe.ToJson() && (Destinations == PlanJson.Of(plan.Destinations) || !plan.Destinations.Except(Plan.Destinations).Any());
}
