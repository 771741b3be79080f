using MarNode.Correction.Catalog;
using MarNode.Correction.Rays;
using MarNode.Correction.Segmentation;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Outlines the metal trace in the sinogram itself, and replaces it.</summary>
internal sealed class SinogramSegmentationPipeline(
    double sigma, int iterations, double votes, bool fromOppositeView) : ImagePipeline
{
    private const string OppositeViewChoice = "opposite-view";
    private const double ReachMm = 1.5;

    private static readonly ChoiceOption Replacement = new("Replacement", "What fills the trace. The opposite view needs measured projections: a helix, or neighbouring slices or rows.", "edge-matching", OppositeViewChoice);
    private static readonly NumberOption Sigma = new("Sigma", "The width of the contour's local means, in rays.", 3, 1, 10);
    private static readonly NumberOption Iterations = new("Iterations", "How many steps the contour takes.", 12, 1, 200, whole: true);
    private static readonly NumberOption Votes = new("Votes", "The least share of views in which a curve must lie inside the contour.", 0.5, 0.2, 1);

    public static PipelineDefinition Definition { get; } = new(
        "sinogram-segmentation",
        "Finds the trace in the sinogram with an active contour and a Hough transform, and replaces it.",
        [Replacement, Sigma, Iterations, Votes],
        options => new SinogramSegmentationPipeline(options.Get(Sigma), (int)options.Get(Iterations), options.Get(Votes), options.Get(Replacement) == OppositeViewChoice));

    internal override Repair Repair(MetalScan scan)
    {
        var trace = FindTrace(scan);
        long rays = 0, passing = 0;
        var change = scan.Replace(trace, (sheet, measured, traced) =>
        {
            var repaired = EdgeMatching.Replace(measured, traced);
            var others = new PassingRays(scan, trace);
            foreach (var run in fromOppositeView ? sheet.OwnRuns(traced) : [])
            {
                var values = others.For(run) ?? [];
                values.CopyTo(repaired.View(run.Y - sheet.First)[run.Start..]);
                Interlocked.Add(ref rays, run.Length);
                Interlocked.Add(ref passing, values.Length);
            }

            return repaired;
        });
        if (trace.Views is [])
        {
            return new Repair(change, "unchanged: no metal trace stands out of the sinogram");
        }

        var share = $"{100.0 * passing / rays:F0}% of the trace from {PassingRays.SourceIn(trace.Geometry)}";
        return new Repair(change, fromOppositeView ? $"{Name}: {share}, the rest by edge matching" : null);
    }

    /// <summary>
    /// The curves of the points that win the vote. A volume adds what the contour itself found at the metal, whose
    /// ends too few views see for a vote.
    /// </summary>
    private RaySet FindTrace(MetalScan scan)
    {
        var grid = scan.Grid;
        var region = scan.Find(scan.Trace, sheet => Contour(sheet.Read(scan.Measured), sheet.Geometry.ChannelMmAtAxis));
        var points = scan.Projector.Loop.Make(grid.Slices, slice => scan.Metal[slice] is { IsEmpty: false } metal
            ? Points(SinusoidHough.Vote(
                region, grid.Plane, grid.ZMm(slice), metal.Dilate(ReachMm / grid.Plane.PixelMm)), metal)
            : scan.Metal[slice]);
        var curves = scan.Projector.Shadow(points);
        var found = grid.Slices > 1 ? region : curves;
        return scan.Find(scan.Trace, sheet =>
            sheet.Cut(found).Dilate(1).And(sheet.Cut(scan.Trace)).Or(TraceOutline.Smooth(sheet.Cut(curves))));
    }

    private Mask Contour(Sinogram sinogram, double channelMm) =>
        LocalBinaryFitting.Segment(sinogram, Ridges.Find(sinogram, channelMm), sigma, iterations);

    private Mask Points(Image shares, Mask metal)
    {
        // Teeth and dense bone draw whole curves too, so a peak counts only beside something as dense as metal.
        var points = SinusoidHough.Peaks(shares, votes).And(metal.Dilate(ReachMm / shares.PixelMm));

        // The contour's smoothing thins a trace of a few rays, which gets its dense rim back here.
        return points.Or(points.Dilate(1).And(metal));
    }
}
