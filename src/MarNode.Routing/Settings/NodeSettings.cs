using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

public enum NodeRole
{
    Receive,
    Correct,
    Deliver,
}

/// <summary>What sets one node apart from the others on a ledger.</summary>
public sealed record NodeSettings
{
    public string? Name { get; init; }

    [MinLength(1, ErrorMessage = "needs at least one of Receive, Correct and Deliver.")]
    public IReadOnlyList<NodeRole> Roles { get; init; } = [NodeRole.Receive, NodeRole.Correct, NodeRole.Deliver];

    [Range(2.0, 3600)]
    public double LeaseSeconds { get; init; } = 20;

    [Range(0.0, 100)]
    public double DrainSeconds { get; init; } = 10;
}
