using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

public enum SeriesFilter
{
    All,

    /// <summary>The correction failed, objects are parked, it came again under another identity, or an outdated MAR series has left.</summary>
    Attention,

    /// <summary>A correction or a delivery is still to come.</summary>
    Active,
    Corrected,
    NoMetal,
    NotCorrected,

    /// <summary>Corrected images wait for a review.</summary>
    Held,
}

/// <summary>Asks for a page of series, the latest first.</summary>
public sealed record SeriesQuery
{
    public const int DefaultLimit = 25;
    public const int MaxLimit = 200;
    public const int MaxTextLength = 200;

    /// <summary>Words and dates, each of which must fit the series.</summary>
    public string? Text { get; init; }

    public SeriesFilter Filter { get; init; }

    /// <summary>A page's <see cref="SeriesPage.Older"/>.</summary>
    public long? Before { get; init; }

    /// <summary>A page's <see cref="SeriesPage.Newer"/>.</summary>
    public long? After { get; init; }

    public int Limit { get; init; } = DefaultLimit;
}

/// <summary>Its two marks are null where the list ends.</summary>
public sealed record SeriesPage(IReadOnlyList<SeriesSummary> Series, long? Older, long? Newer);

public sealed record SeriesSummary
{
    public long Id { get; init; }

    public string SeriesInstanceUid { get; init; } = "";

    public string StudyInstanceUid { get; init; } = "";

    /// <summary>Null if patients are hidden.</summary>
    public string? PatientName { get; init; }

    /// <inheritdoc cref="PatientName"/>
    public string? PatientId { get; init; }

    public string AccessionNumber { get; init; } = "";

    public string Modality { get; init; } = "";

    public string SeriesNumber { get; init; } = "";

    public string Description { get; init; } = "";

    public string StudyDescription { get; init; } = "";

    /// <summary>Null if the images have none, or came before the ledger recorded it.</summary>
    public DateOnly? StudyDate => LedgerTime.Day(StudyDay);

    public string CallingAeTitle { get; init; } = "";

    public string Route { get; init; } = "";

    public int Objects { get; init; }

    /// <summary>It grows when a known slice comes with other content, or under another patient or study.</summary>
    public int Revision { get; init; }

    /// <summary>Arrivals of an object that was already here.</summary>
    public int Repeats { get; init; }

    /// <summary>Arrivals of a known SOP Instance UID with other content.</summary>
    public int Changed { get; init; }

    public CorrectionState State { get; init; }

    public string? Reason { get; init; }

    /// <summary>The series in which its objects came again, under another patient or study. Null if they have not.</summary>
    public long? ReplacedBy { get; init; }

    /// <summary>Whether it was replaced, and nobody has said that this is dealt with.</summary>
    public bool ReplacementUnacknowledged { get; init; }

    /// <summary>Whether its correction has failed, and nobody has accepted that.</summary>
    public bool FailureUnacknowledged { get; init; }

    /// <summary>Held while any corrected images are, or else the latest verdict. Null if nothing needed a review.</summary>
    public ReviewState? Review { get; init; }

    /// <summary>From 0 to 1, while a correction runs.</summary>
    public double? Progress { get; init; }

    /// <summary>False once retention has removed the last file.</summary>
    public bool InSpool { get; init; }

    public DateTimeOffset FirstReceivedAt => LedgerTime.Of(FirstReceivedMs);

    public DateTimeOffset LastReceivedAt => LedgerTime.Of(LastReceivedMs);

    public IReadOnlyList<DeliveryTally> Deliveries { get; init; } = [];

    internal string StudyDay { get; init; } = "";

    internal long FirstReceivedMs { get; init; }

    internal long LastReceivedMs { get; init; }
}
