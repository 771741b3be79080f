using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Outlines;

/// <summary>Parallel images of one size, along their normal, of which at least one has a region. One object describes them.</summary>
internal sealed record OutlinedStack(IReadOnlyList<OutlinedImage> Images)
{
    /// <summary>That of the first image with metal. The others differ in their corner.</summary>
    public SlicePlane Plane => Images.First(image => image.Outline is not null).Outline!.Plane;

    /// <summary>The median step between the images, or the thickness of a single one.</summary>
    public double SpacingMm
    {
        get
        {
            var steps = Images.Skip(1).Zip(Images, (next, previous) => next.PositionMm - previous.PositionMm).Order().ToArray();
            return steps.Length == 0 ? Plane.ThicknessMm : Math.Round(steps[(steps.Length - 1) / 2], 6);
        }
    }

    /// <summary>
    /// Stacks are numbered anew whenever slices join a series, so images of different sizes or frames of reference may share a number.
    /// They are kept apart all the same.
    /// </summary>
    public static IEnumerable<OutlinedStack> Of(IEnumerable<OutlinedImage> series) =>
        from stack in series.OrderBy(image => image.Stack).ThenBy(image => image.PositionMm).GroupBy(image => image.Stack)
        from kind in stack.Where(image => image.Outline is { Metal.Count: > 0 } or { Uncertain.Count: > 0 }).Select(Kind).Distinct()
        select new OutlinedStack([.. stack.Where(image => image.Outline is null || Kind(image) == kind)]);

    /// <summary>The images in which a region has pixels, with its runs there.</summary>
    public IEnumerable<(OutlinedImage Image, IReadOnlyList<int> Runs)> With(Region region) =>
        from image in Images
        where image.Outline is not null && region.In(image.Outline).Count > 0
        select (image, region.In(image.Outline!));

    private static (int, int, string?) Kind(OutlinedImage image) =>
        (image.Outline!.Plane.Columns, image.Outline.Plane.Rows, image.Outline.Plane.FrameOfReferenceUid);
}
