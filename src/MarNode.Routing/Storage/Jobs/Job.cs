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

/// <summary>A claimed row of the table <c>jobs</c>.</summary>
internal sealed record Job
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    public string Recipe { get; init; } = "";

    public string Destinations { get; init; } = "";

    public string? Output { get; init; }

    public int Priority { get; init; }

    public long DeadlineAt { get; init; }

    public int Failures { get; init; }

    /// <summary>The administrator who asked for it. Null if a route did.</summary>
    public string? RequestedBy { get; init; }

    public string Lease { get; init; } = "";

    public Urgency Urgency => new(Priority, DeadlineAt);

    public JobPlan Plan => JobPlan.FromColumns(Recipe, Destinations, Output);
}
