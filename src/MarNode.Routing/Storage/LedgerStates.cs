namespace MarNode.Routing.Storage;

/// <summary>Where a job, and with it its series, stands. The ledger stores the name.</summary>
public enum CorrectionState
{
    /// <summary>Only forwarded, for a reason that the ledger gives.</summary>
    NotCorrected,

    /// <summary>Waiting for the series to be complete, for a worker, or for another try.</summary>
    Waiting,
    Running,
    Corrected,
    NoMetal,
    Failed,
}

/// <summary>Where the images of a job stand whose route asks for a review. The ledger stores the name.</summary>
public enum ReviewState
{
    Held,
    Released,
    Rejected,
}

/// <summary>Where a MAR series stands. The ledger stores the name.</summary>
internal enum MarState
{
    Current,

    /// <summary>A slice that it was made from has come again with other content, or under another identity.</summary>
    Outdated,

    /// <summary>It is still right, but its files are gone and making them again gave other images, which form a new one.</summary>
    Closed,
}

/// <summary>
/// Where one object stands with one destination. The ledger stores the name, and <see cref="Transitions"/> has the ways from
/// one to another.
/// </summary>
internal enum DeliveryState
{
    Pending,

    /// <summary>It waits for a review.</summary>
    Held,

    /// <summary>Stored by a destination that has yet to commit to it.</summary>
    Uncommitted,
    Delivered,

    /// <summary>It failed while others passed. It stays in the spool, and is tried again now and then.</summary>
    Parked,

    /// <summary>An administrator has given it up.</summary>
    Dismissed,

    /// <summary>It must not go: it is outdated or rejected, or would overwrite a newer version.</summary>
    Withdrawn,
}
