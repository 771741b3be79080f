using MarNode.Imaging.Sources;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>How well an object speaks for its series. The first of the highest rank chooses the route.</summary>
internal enum ObjectRank
{
    /// <summary>A localizer, a report, or anything else without a place in a stack.</summary>
    Other,

    /// <summary>A slice that cannot be corrected.</summary>
    Slice,
    Correctable,
}

/// <summary>A received object and what its header says.</summary>
/// <param name="Stored">Its file.</param>
/// <param name="Route">The route that it would take by itself. Null if none matches.</param>
/// <param name="Label">Its series.</param>
internal sealed record Arrival(StoredObject Stored, Route? Route, SeriesLabel Label)
{
    /// <summary>The destinations that it was pulled from or that have the sender's AE title, and so are taken to be the sender.</summary>
    public IReadOnlyList<string> SenderDestinations { get; init; } = [];

    public string? SenderAddress { get; init; }

    public Func<string, bool> IsConfigured { get; init; } = _ => true;

    /// <summary>Null if it can be corrected.</summary>
    public string? WhyNot { get; init; }

    public ObjectRank Rank { get; init; }

    public SlicePlace? Place { get; init; }

    public int? InstanceNumber { get; init; }

    public long QuietMs { get; init; }

    /// <summary>Whether a file that the ledger lists is there, and whole. Only then can a second copy be let go.</summary>
    public Func<SpoolEntry, bool> SpoolHolds { get; init; } = _ => false;

    /// <summary>The content of this and other versions by their digests, once the ledger has asked for it.</summary>
    public IReadOnlyDictionary<string, string?>? Contents { get; init; }

    public string? Content => Contents?.GetValueOrDefault(Stored.Digest);

    public bool IsPulled => Route?.PulledFrom is not null;
}
