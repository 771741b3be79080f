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

/// <summary>Where one object stands with one destination. The ledger stores the name.</summary>
internal enum DeliveryState
{
    Pending,

    /// <summary>Stored by a destination that has yet to commit to it.</summary>
    Uncommitted,
    Delivered,

    /// <summary>It failed while others passed. It stays in the spool, and is tried again now and then.</summary>
    Parked,
}
