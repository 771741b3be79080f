using System.Numerics;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Imaging.Sources;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Validation.Evaluating;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>
/// Cases from a real phantom that was scanned with and without its inserts: up to a dozen of its slices with metal.
/// </summary>
internal sealed class PhantomCases : ICaseSource
{
    private const double LeastOverlap = 0.95, MostShiftMm = 2;
    private const int MostSlices = 12;

    private readonly SiteStack _truth;
    private readonly CtVolume _scan;
    private readonly (int Index, string Name, SourceSlice Twin)[] _chosen;

    /// <param name="empty">The phantom without its inserts.</param>
    /// <param name="path">The same with them.</param>
    /// <param name="detector">Finds them.</param>
    public PhantomCases(SiteScans empty, string path, MetalDetector detector)
    {
        _truth = Single(empty.Path, empty.Stacks);
        var (slices, metal) =
            Single(path, [.. SeriesReading.OpenAll(path).SelectMany(series => SeriesReading.Stacks(series, detector))]);
        _scan = new CtVolume(
            [.. slices.Select(slice => slice.PositionMm)], metal.Slices, index => slices[index].ReadPixels());
        var withMetal = Enumerable.Range(0, slices.Count).Where(index => metal.Slices[index].PixelCount > 0).ToArray();
        var count = withMetal.Length > 0
            ? Math.Min(withMetal.Length, MostSlices)
            : throw new UnsuitableInputException(
                $"'{path}' holds no metal. Give the scan with the inserts, or lower --threshold.");
        var kvp = new SiteStack(slices).Technique.Kvp;
        _chosen = [.. Enumerable.Range(0, count)
            .Select(number => withMetal[(2 * number + 1) * withMetal.Length / (2 * count)]).Select(index =>
        {
            var twin = _truth.Slices.MinBy(other => Math.Abs(other.PositionMm - slices[index].PositionMm))!;
            return Mismatch(slices[index], twin, kvp) is { } mismatch
                ? throw new UnsuitableInputException(
                    $"'{slices[index].Path}' does not match '{empty.Path}': it {mismatch}. Scan the phantom twice with "
                    + "one protocol, and do not move it.")
                : (index, SiteStack.NameOf(_scan.Read(index)), twin);
        })];
    }

    public (CasePlan[] Cases, string[] LeftOut) Plan(int seed) =>
        ([.. _chosen.Select((slice, number) => new CasePlan(CasePlan.Phantom, slice.Name, seed + number, Site: null))], []);

    public SiteStack? StackOf(CasePlan plan) => Array.Exists(_chosen, slice => slice.Name == plan.Slice) ? _truth : null;

    /// <summary>Only the one slice is measured. The others are its neighbours in the correction.</summary>
    public TestCase Create(CasePlan plan)
    {
        var (level, _, twin) = Array.Find(_chosen, slice => slice.Name == plan.Slice);
        var (truth, implant) = (twin.ReadPixels(), _scan.Metal[level].ToMask());
        var (hu, none) = (Patient.Unpadded(truth.Hu, truth.Padding), new Mask(implant.Width, implant.Height));
        return new TestCase(_scan, [.. _scan.Metal.Select(_ => hu)],
            [.. _scan.Metal.Select((_, index) => index == level ? implant : none)], level);
    }

    private static T Single<T>(string path, IReadOnlyList<T> stacks) => stacks is [var one]
        ? one
        : throw new UnsuitableInputException(
            $"'{path}' holds {stacks.Count} CT series. With --with-metal, give the folder of one.");

    /// <summary>How the phantom lies differently in the two slices, as a phrase. Null if it does not.</summary>
    private static string? Displacement(CtSlice scan, CtSlice truth)
    {
        var (one, other) = (Reference.BodyOf(scan), Reference.BodyOf(truth));
        if (!(Scores.Dice(one, other) >= LeastOverlap))
        {
            return "shows another object, or the same in another place";
        }

        var shiftMm = Vector2.Distance(Centroid(one), Centroid(other)) * scan.Hu.PixelMm;
        return shiftMm > MostShiftMm ? $"shows the phantom {shiftMm:F1} mm from where it was" : null;
    }

    private static Vector2 Centroid(Mask mask)
    {
        var pixels = mask.Indices();
        return new Vector2((float)pixels.Average(i => i % mask.Width), (float)pixels.Average(i => i / mask.Width));
    }

    private string? Mismatch(SourceSlice slice, SourceSlice twin, int? kvp)
    {
        if (Math.Abs(slice.PositionMm - twin.PositionMm) > SeriesReading.SamePlaceMm)
        {
            return $"lies at {slice.PositionMm:0.##} mm, and the nearest slice without metal at {twin.PositionMm:0.##} mm";
        }

        var (scan, truth, wanted) = (slice.ReadPixels(), twin.ReadPixels(), _truth.Technique.Kvp);
        return SeriesReading.Mismatch(scan.Hu.Grid, truth.Hu.Grid)
            ?? (kvp - wanted is not (null or 0) ? $"was scanned at {kvp} kV, not {wanted}" : Displacement(scan, truth));
    }
}
