namespace MarNode.Routing.Monitoring;

public enum DestinationState
{
    /// <summary>Nothing has been sent to it yet.</summary>
    Untried,
    Working,
    Failing,
    Paused,

    /// <summary>It has a backlog, but is no longer in the configuration.</summary>
    Removed,
}

public sealed record DestinationStatus
{
    public required string Name { get; init; }

    /// <summary>Its URL, or AE@HOST:PORT. Null once it is removed.</summary>
    public string? Address { get; init; }

    public DestinationState State { get; init; }

    /// <summary>Objects that are yet to be sent, or to be committed.</summary>
    public int Waiting { get; init; }

    public int Parked { get; init; }

    /// <summary>Of those that wait or are parked, how many have failed. Retry and Dismiss are about these.</summary>
    public int Failed { get; init; }

    /// <summary>Names this state, for an action that depends on it.</summary>
    public string Stamp { get; init; } = "";

    public DateTimeOffset? WaitingSince { get; init; }

    public DateTimeOffset? LastSuccessAt { get; init; }

    public DateTimeOffset? FailingSince { get; init; }

    public string? LastError { get; init; }
}
