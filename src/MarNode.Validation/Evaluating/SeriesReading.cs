using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.Validation.Evaluating;

/// <summary>Opening, matching and correcting the series that are to be measured.</summary>
internal static class SeriesReading
{
    public const double SamePlaceMm = 0.1;

    /// <summary>The CT series under a path, corrected ones included. There is at least one.</summary>
    public static IReadOnlyList<SourceSlice>[] OpenAll(string path)
    {
        var folder = Path.Exists(path)
            ? CtFolder.Scan(path)
            : throw new UnsuitableInputException($"There is no file or folder '{path}'.");
        var all = folder.Series.Select(files => CtSeries.Read(files.Paths, correctedToo: true)).ToArray();
        if (folder.Unreadable.Concat(all.SelectMany(series => series.Unreadable)).FirstOrDefault() is { } damaged)
        {
            throw new InvalidDataException($"'{damaged.Path}' cannot be read: {damaged.Reason}");
        }

        var why = all.SelectMany(series => series.Skipped).FirstOrDefault() is { } skipped ? $": {skipped.Reason}" : "";
        return all.Select(series => series.Slices).Where(slices => slices.Count > 0).ToArray() is { Length: > 0 } stacks
            ? stacks
            : throw new UnsuitableInputException($"'{path}' holds no CT slices{why}.");
    }

    /// <summary>How a slice's pixels differ from those wanted, as a phrase; null if they do not.</summary>
    public static string? Mismatch(ImageGrid grid, ImageGrid wanted) =>
        (grid.Width, grid.Height) != (wanted.Width, wanted.Height) || Math.Abs(grid.PixelMm - wanted.PixelMm) * grid.Width > 2 * SamePlaceMm
            ? $"has {grid.Width} x {grid.Height} pixels of {grid.PixelMm:0.####} mm, not {wanted.Width} x {wanted.Height} of {wanted.PixelMm:0.####} mm"
            : null;

    /// <summary>The stacks of a series, whose slices are in the series' order, with their metal.</summary>
    public static (IReadOnlyList<SourceSlice> Sources, StackMetal Metal)[] Stacks(IReadOnlyList<SourceSlice> slices, MetalDetector detector) =>
    [
        .. SliceStacks.Of(slices).Select(stack =>
            ((IReadOnlyList<SourceSlice>)stack, DetectionPass.MetalOf(stack, slice => detector.Examine(slice.ReadPixels()), detector))),
    ];

    /// <summary>A correction as it would be stored: in whole HU, on the scan's scale.</summary>
    public static Image Stored(this SliceCorrection correction, CtSlice scan) =>
        correction.Hu.Map(hu => Math.Clamp(MathF.Round(hu), scan.FloorHu, scan.CeilingHu));
}
