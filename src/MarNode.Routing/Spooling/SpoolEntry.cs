namespace MarNode.Routing.Spooling;

/// <summary>The columns of the table <c>instances</c> that say where an object's file is, and what it must hold.</summary>
internal abstract record SpoolEntry
{
    /// <summary>Its name in the spool. Null once it is removed.</summary>
    public string? File { get; init; }

    public long Bytes { get; init; }

    public int DataOffset { get; init; }

    public string Digest { get; init; } = "";
}

internal enum FileCondition
{
    Whole,
    Missing,

    /// <summary>It has another length or other bytes than were received, or cannot be read.</summary>
    Damaged,
}
