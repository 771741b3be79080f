using MarNode.Imaging.Outlines;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <param name="Series">Where it stands.</param>
/// <param name="Corrections">The latest first.</param>
/// <param name="LeftOut">Why objects were not considered for correction, with how many.</param>
/// <param name="Timeline">From receipt to delivery.</param>
public sealed record SeriesDetail(
    SeriesSummary Series,
    IReadOnlyList<CorrectionDetail> Corrections,
    IReadOnlyList<LeftOutObjects> LeftOut,
    IReadOnlyList<LedgerEvent> Timeline)
{
    /// <summary>Names this state, for an action that depends on it.</summary>
    public string Stamp { get; init; } = "";

    /// <summary>Those that can work on it. None if it holds nothing to correct.</summary>
    public IReadOnlyList<string> Pipelines { get; init; } = [];
}

public sealed record LeftOutObjects(string Reason, int Objects);

/// <summary>One run of a pipeline over a series.</summary>
public sealed record CorrectionDetail(
    long Id,
    CorrectionState State,
    string Pipeline,
    double ThresholdHu,
    string? Reason,
    string? RequestedBy,
    string? Node,
    DateTimeOffset? StartedAt,
    DateTimeOffset? FinishedAt)
{
    /// <summary>Whether it has a report on its slices.</summary>
    public bool HasSlices { get; init; }

    public string? DerivedSeriesInstanceUid { get; init; }

    /// <summary>The revision of the series that its MAR series belongs to. Null if it made none.</summary>
    public int? Revision { get; init; }

    public bool Outdated { get; init; }

    /// <summary>Whether somebody has taken its MAR series back. That also makes it outdated.</summary>
    public bool Withdrawn { get; init; }

    public bool CanBeWithdrawn { get; init; }

    public double? MetalVolumeMm3 { get; init; }

    /// <summary>Null if its images needed no review.</summary>
    public ReviewState? Review { get; init; }

    /// <summary>Sentences for the reader of the derived series.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>What a correction found and did in one slice. An image's ID is null if the spool does not hold it.</summary>
public sealed record SliceDetail(
    int? InstanceNumber, int? Frame, int Stack, double PositionMm, double MetalAreaMm2, string? Action, double? StreaksBeforeHu, double? StreaksAfterHu, long? OriginalId, long? CorrectedId)
{
    /// <summary>The metal and the uncertain tissue. Null without metal, or if the release that corrected it recorded none.</summary>
    public SliceOutline? Outline { get; init; }
}

/// <summary>Something that happened. It has an actor if a person did it.</summary>
public sealed record LedgerEvent(
    DateTimeOffset At, string Kind, string Detail, long? SeriesId = null, string? Destination = null, string? Actor = null);

/// <summary>Its mark is null where the list ends.</summary>
public sealed record ActivityPage(IReadOnlyList<LedgerEvent> Events, long? Older);

/// <summary>The latest first. Its mark is null where the list ends.</summary>
public sealed record AuditPage(IReadOnlyList<AuditEntry> Entries, long? Older);
