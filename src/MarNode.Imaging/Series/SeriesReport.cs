using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Series;

public enum SeriesOutcome
{
    /// <summary>There is metal and, unless it was only looked for, every slice has its derived image.</summary>
    Corrected,

    NoMetal,

    /// <summary>No file is a CT image that may be corrected, or some of the slices may not be.</summary>
    Ineligible,

    /// <summary>A file is damaged, cannot be decoded or lacks an attribute. Nothing was stored, and trying again will not help.</summary>
    Failed,
}

/// <summary>What became of a series.</summary>
/// <param name="Outcome">Whether it was corrected.</param>
/// <param name="Reason">What was found, or why it was not corrected. It holds no patient data and no path.</param>
/// <param name="Slices">Stack after stack, each along its normal.</param>
/// <param name="Skipped">The files that took no part; after a failure, those that caused it.</param>
public sealed record SeriesReport(SeriesOutcome Outcome, string Reason, IReadOnlyList<SliceReport> Slices, IReadOnlyList<SkippedFile> Skipped)
{
    public double MetalVolumeMm3 { get; init; }

    /// <summary>Null if no image was stored.</summary>
    public string? DerivedSeriesInstanceUid { get; init; }
}
