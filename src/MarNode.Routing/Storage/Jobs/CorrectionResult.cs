using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>
/// A derived object in the node's work folder. An outline or a reformat, being made of a whole series, is its own
/// source.
/// </summary>
internal sealed record DerivedFile(string Path, StoredObject Stored, string SourceUid, int? SourceFrame)
{
    public string? SeriesUid { get; init; }
}

/// <summary>How a job ended, and the images that it made.</summary>
internal sealed record CorrectionResult(CorrectionState Outcome, string Reason)
{
    public JobReport? Report { get; init; }

    public IReadOnlyList<DerivedFile> Images { get; init; } = [];
}
