using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Series;

namespace MarNode.Imaging.Reformats;

/// <summary>The reformats to make of a corrected series.</summary>
/// <param name="Reformats">Their order gives their Series Numbers.</param>
/// <param name="Paths">All images of the corrected series, in any order.</param>
public sealed record ReformatJob(IReadOnlyList<Reformat> Reformats, IReadOnlyList<string> Paths)
{
    /// <summary>That of the corrected series.</summary>
    public SeriesNaming Naming { get; init; } = SeriesNaming.Default;

    /// <summary>Whether reformats of fewer slices may have gone before, from which these must be told apart.</summary>
    public bool HasLateSlices { get; init; }
}

/// <summary>
/// Makes coronal, sagittal and axial series from a corrected one. Its memory does not grow with the series.
/// </summary>
public static class Reformatter
{
    /// <summary>An image's UID is its series' with its number, so the ledger need keep only the one.</summary>
    public static string SeriesUidOf(string imageUid) => imageUid[..imageUid.LastIndexOf('.')];

    /// <summary>The sentence for a series that gets none.</summary>
    public static string NoneBecause(string reason) => $"No reformats were made, because {reason}.";

    /// <param name="job">What to make.</param>
    /// <param name="loop">Runs the heavy work.</param>
    /// <param name="store">Takes each image, from the loop's threads at once.</param>
    /// <returns>Why none was made, as a sentence. Null if all were.</returns>
    public static string? Run(ReformatJob job, SliceLoop loop, Action<Reformat, DicomFile> store)
    {
        if (job.Reformats.Count == 0)
        {
            return null;
        }

        if (PlacedStack.Of(job.Paths, loop, out var whyNot) is not { } stack)
        {
            return NoneBecause(whyNot);
        }

        foreach (var (index, reformat) in job.Reformats.Index())
        {
            var grid = new ReformatGrid(stack, reformat);
            var header = new ReformatHeader(job, index, stack, grid);
            new Reslicer(stack, grid, loop).Run((image, hu) => store(reformat, header.Create(image, hu)));
        }

        return null;
    }

    internal static string ImageUid(string seriesUid, int number) => $"{seriesUid}.{number}";
}
