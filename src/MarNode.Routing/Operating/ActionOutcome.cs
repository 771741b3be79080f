using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

public enum ActionStatus
{
    Done,

    /// <summary>There is no such series or destination.</summary>
    NotFound,

    /// <summary>It cannot be done as asked, and nothing was changed.</summary>
    Refused,

    /// <summary>The state that it names has passed, and nothing was changed.</summary>
    Stale,

    /// <summary>The peer did not answer as it should.</summary>
    Failed,
}

/// <summary>How an administrator's action ended, in words for that person.</summary>
public sealed record ActionOutcome(ActionStatus Status, string Message)
{
    internal static ActionOutcome Done(string message) => new(ActionStatus.Done, message);

    internal static ActionOutcome Refused(string message) => new(ActionStatus.Refused, message);

    internal static ActionOutcome NoSeries(long id) => new(ActionStatus.NotFound, $"There is no series {id}.");

    internal static ActionOutcome NoDestination(string name) =>
        new(ActionStatus.NotFound, $"The configuration has no destination \"{name}\".");
}
