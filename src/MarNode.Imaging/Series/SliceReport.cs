using MarNode.Imaging.Outlines;

namespace MarNode.Imaging.Series;

/// <summary>The metal of one slice and, if an image was derived from it, what was done.</summary>
/// <param name="SourcePath">The source's file.</param>
/// <param name="SourceSopInstanceUid">The source's SOP Instance UID.</param>
/// <param name="Frame">The frame of an enhanced image, counted from 1.</param>
/// <param name="InstanceNumber">The number that viewers show.</param>
/// <param name="PositionMm">The distance along the slice's normal.</param>
/// <param name="Stack">The stack within the series, counted from 1.</param>
/// <param name="MetalAreaMm2">Zero without metal.</param>
public sealed record SliceReport(string SourcePath, string SourceSopInstanceUid, int? Frame, int? InstanceNumber, double PositionMm, int Stack, double MetalAreaMm2)
{
    public string? DerivedSopInstanceUid { get; init; }

    public string? Action { get; init; }

    /// <summary>The streak level in HU; null for a slice that is not near metal.</summary>
    public double? StreaksBefore { get; init; }

    /// <inheritdoc cref="StreaksBefore"/>
    public double? StreaksAfter { get; init; }

    /// <summary>The metal and the uncertain tissue of the derived image; null for a slice that is not near metal.</summary>
    public SliceOutline? Outline { get; init; }
}
