namespace MarNode.Routing.Storage;

/// <summary>Where a pull stands. The ledger stores the name.</summary>
internal enum PullState
{
    Waiting,
    Running,

    /// <summary>The whole series is in the spool, and its correction is queued.</summary>
    Retrieved,

    /// <summary>The series holds nothing that can be corrected.</summary>
    Skipped,
    Failed,
    Cancelled,
}

/// <summary>A row of the table <c>pulls</c>: one series that is to be fetched from a destination and corrected.</summary>
internal sealed record Pull
{
    public long Id { get; init; }

    public string Destination { get; init; } = "";

    /// <summary>The name of the route that its objects take.</summary>
    public string Route { get; init; } = "";

    /// <summary>The series into which it has last brought an object. Null before the first.</summary>
    public long? SeriesId { get; init; }

    public string StudyUid { get; init; } = "";

    public string SeriesUid { get; init; } = "";

    public string AccessionNumber { get; init; } = "";

    public string PatientName { get; init; } = "";

    public string PatientId { get; init; } = "";

    /// <summary>As DICOM writes it.</summary>
    public string StudyDate { get; init; } = "";

    public string Description { get; init; } = "";

    public string? Pipeline { get; init; }

    public string RequestedBy { get; init; } = "";

    public PullState State { get; init; }

    public string? Reason { get; init; }

    /// <summary>The objects that the destination says it has. Zero if it does not say.</summary>
    public int Expected { get; init; }

    public int Tries { get; init; }

    public int Failures { get; init; }

    public string? Lease { get; init; }

    /// <summary>The correction that it has queued.</summary>
    public long? JobId { get; init; }

    public bool NeedsAttention { get; init; }

    public long CreatedAt { get; init; }

    public long? FinishedAt { get; init; }
}
