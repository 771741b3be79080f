using MarNode.Imaging.Sources;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>A received object and what its header says.</summary>
internal sealed record Arrival(StoredObject Stored, Route Route, SeriesLabel Label)
{
    /// <summary>The destinations that have the sender's AE title, and so are taken to be the sender.</summary>
    public IReadOnlyList<string> SenderDestinations { get; init; } = [];

    /// <summary>Null if it can be corrected.</summary>
    public string? WhyNot { get; init; }

    public SlicePlace? Place { get; init; }

    public long QuietMs { get; init; }

    /// <summary>Whether a file that the ledger lists is there, and whole. Only then can a second copy be let go.</summary>
    public Func<SpoolEntry, bool> SpoolHolds { get; init; } = _ => false;
}
