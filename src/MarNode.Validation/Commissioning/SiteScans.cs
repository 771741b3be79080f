using MarNode.Correction.Detection;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Tomography;
using MarNode.Validation.Anatomy;
using MarNode.Validation.Evaluating;

namespace MarNode.Validation.Commissioning;

/// <summary>A slice of a site's scans.</summary>
internal sealed record SiteSlice(SiteStack Stack, int Index, string Name)
{
    public double PositionMm => Stack.Slices[Index].PositionMm;
}

/// <summary>A site's scans without metal, checked to be just that.</summary>
internal sealed class SiteScans
{
    /// <summary>
    /// Anatomy is sought in slices this far apart, and sites nearer than a vertebra's height are the same one.
    /// </summary>
    private const double SoughtEveryMm = 2, SameSiteMm = 28;

    private readonly WorkLoop _loop;

    public SiteScans(string path, MetalDetector detector, WorkLoop loop)
    {
        (Path, _loop) = (path, loop);
        Stacks = [.. SeriesReading.OpenAll(path).SelectMany(SliceStacks.Of).Select(slices => new SiteStack(slices))];
        Slices = [.. loop.Make(Stacks.Count, index => Check(Stacks[index], detector)).SelectMany(slices => slices)];
    }

    public string Path { get; }

    public IReadOnlyList<SiteStack> Stacks { get; }

    public IReadOnlyList<SiteSlice> Slices { get; }

    /// <summary>A line for each way in which some stacks were scanned.</summary>
    public static IEnumerable<string> Describe(IEnumerable<SiteStack> stacks, bool withHelix) => stacks
        .CountBy(stack => stack.Technique.Describe(stack.Slices[0].Geometry.Grid, withHelix))
        .Select(same => $"{same.Value} series: {same.Key}");

    /// <summary>
    /// Each joint, vertebra and so on once, in the slice that shows it best. Their order does not depend on the files'
    /// names.
    /// </summary>
    public (SiteSlice Slice, Site Site)[] FindSites()
    {
        var sought = Slices.Where(slice => slice.Stack.IsTransverse)
            .DistinctBy(slice => (slice.Stack, Math.Floor(slice.PositionMm / SoughtEveryMm))).ToArray();
        var found = _loop.Make(sought.Length, index =>
            sought[index] is var (stack, slice, _) ? Site.In(stack.Anatomy(stack.Slices[slice].ReadPixels())) : [])
            .SelectMany((sites, index) => sites.Select(site => (Slice: sought[index], Site: site)));
        List<(SiteSlice Slice, Site Site)> best = [];
        foreach (var (slice, site) in found.OrderByDescending(one => one.Site.Clarity))
        {
            var sameMm = site.Kind is SiteKind.Vertebra or SiteKind.Vessels ? SameSiteMm : 3 * SameSiteMm;
            if (!best.Exists(other => other.Slice.Stack == slice.Stack && other.Site.Kind == site.Kind
                && Math.Abs(other.Slice.PositionMm - slice.PositionMm) < sameMm))
            {
                best.Add((slice, site));
            }
        }

        return [.. best.OrderBy(one => one.Slice.Name, StringComparer.Ordinal).ThenBy(one => one.Site.Kind)];
    }

    private static SiteSlice[] Check(SiteStack stack, MetalDetector detector)
    {
        var read = stack.Slices.Select(source => (source, Pixels: source.ReadPixels()))
            .ToDictionary(slice => slice.source, slice =>
                (Name: SiteStack.NameOf(slice.Pixels), Candidates: detector.Examine(slice.Pixels)));
        var rising = stack.Slices.OrderBy(slice => slice.PositionMm).ToArray();
        var metal = DetectionPass.MetalOf(rising, slice => read[slice].Candidates, detector);
        return rising.Zip(metal.Slices).FirstOrDefault(slice => slice.Second.PixelCount > 0).First is { } withMetal
            ? throw new UnsuitableInputException(
                $"'{withMetal.Path}' holds metal, so it cannot serve as the truth. Remove its series, or give it as "
                + "--with-metal.")
            : [.. stack.Slices.Select((slice, index) => new SiteSlice(stack, index, read[slice].Name))];
    }
}
