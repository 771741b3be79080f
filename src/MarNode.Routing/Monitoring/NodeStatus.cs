using MarNode.Routing.Spooling;

namespace MarNode.Routing.Monitoring;

public enum Health
{
    Healthy,

    /// <summary>The node takes objects and keeps them safe, but something needs a look.</summary>
    Degraded,

    /// <summary>The node cannot take objects.</summary>
    Unhealthy,
}

/// <param name="Severity">What it does to the node's health.</param>
/// <param name="Summary">Holds nothing that a peer sent, so anyone may see it.</param>
/// <param name="Detail">The cause or the cure.</param>
public sealed record Problem(Health Severity, string Summary, string Detail)
{
    /// <summary>The series that it is about, if any.</summary>
    public SeriesFilter? Series { get; init; }

    /// <summary>The pull that it is about, if any.</summary>
    public long? Pull { get; init; }

    /// <summary>The subject of a lesser problem that it stands in for, and which therefore has not ended.</summary>
    internal string? Covers { get; init; }

    /// <summary>The same on every node for as long as the problem lasts. The summary serves, unless it holds a count.</summary>
    internal string Subject { get => field ?? Summary; init; }

    /// <summary>Whether it keeps the node from noting problems in the ledger.</summary>
    internal bool IsOfLedger { get; init; }
}

/// <summary>How a node, and the ledger that it may share with others, stand at one moment.</summary>
public sealed record NodeStatus
{
    public Health Health => Problems.Select(problem => problem.Severity).DefaultIfEmpty().Max();

    public IReadOnlyList<Problem> Problems { get; init; } = [];

    public required string Name { get; init; }

    public required string Version { get; init; }

    /// <summary>Null on a node that does not receive.</summary>
    public ListenerStatus? Listener { get; init; }

    /// <summary>Null if the spool cannot be reached.</summary>
    public DiskSpace? Disk { get; init; }

    /// <summary>While this is false, the lists below are empty and the counts zero.</summary>
    public bool LedgerAvailable { get; init; }

    public CorrectionLoad Corrections { get; init; } = new();

    public IReadOnlyList<DestinationStatus> Destinations { get; init; } = [];

    public IReadOnlyList<MemberStatus> Nodes { get; init; } = [];
}

public sealed record ListenerStatus(string AeTitle, string Address, int Port, bool Tls, int Associations);

/// <summary>Series, on all nodes together.</summary>
public sealed record CorrectionLoad
{
    public int Waiting { get; init; }

    public int Running { get; init; }

    /// <summary>Those whose correction has failed, until it is tried again or somebody acknowledges that.</summary>
    public int Failed { get; init; }

    public int FailedLastDay { get; init; }

    /// <summary>Those whose corrected images wait for a review.</summary>
    public int Held { get; init; }

    /// <summary>Those with an outdated MAR series that has left, until somebody acknowledges that.</summary>
    public int OutdatedAndSent { get; init; }
}

/// <summary>One of the nodes on the ledger.</summary>
public sealed record MemberStatus(
    string Name,
    bool Alive,
    IReadOnlyList<string> Roles,
    string Version,
    int Workers,
    int Correcting,
    DateTimeOffset StartedAt,
    DateTimeOffset SeenAt);
