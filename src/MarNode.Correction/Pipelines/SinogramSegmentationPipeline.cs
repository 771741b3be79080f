using MarNode.Correction.Catalog;
using MarNode.Correction.Segmentation;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Outlines the metal trace in the sinogram itself, and replaces it.</summary>
internal sealed class SinogramSegmentationPipeline(double sigma, int iterations, double votes, bool fromOppositeView) : Pipeline
{
    private const string OppositeViewChoice = "opposite-view";
    private const double ReachMm = 1.5;

    private static readonly ChoiceOption Replacement = new("Replacement", "What fills the trace. The opposite view needs measured projections of neighbouring slices.", "edge-matching", OppositeViewChoice);
    private static readonly NumberOption Sigma = new("Sigma", "The width of the contour's local means, in rays.", 3, 1, 10);
    private static readonly NumberOption Iterations = new("Iterations", "How many steps the contour takes.", 12, 1, 200, whole: true);
    private static readonly NumberOption Votes = new("Votes", "The least share of views in which a curve must lie inside the contour.", 0.5, 0.2, 1);

    public static PipelineDefinition Definition { get; } = new(
        "sinogram-segmentation",
        "Finds the trace in the sinogram with an active contour and a Hough transform, and replaces it.",
        [Replacement, Sigma, Iterations, Votes],
        options => new SinogramSegmentationPipeline(options.Get(Sigma), (int)options.Get(Iterations), options.Get(Votes), options.Get(Replacement) == OppositeViewChoice));

    internal override Corrected Correct(MetalScan scan)
    {
        var trace = TraceOutline.Smooth(MetalTrace.Of(FindPoints(scan), scan.Projector));
        if (trace.IsEmpty)
        {
            return new Corrected(scan.Image, "unchanged: no metal trace stands out of the sinogram");
        }

        var repaired = EdgeMatching.Replace(scan.Sinogram, trace);
        var action = fromOppositeView ? $"{Name}: {100 * OppositeView.Replace(repaired, trace, scan):F0}% of the trace from neighbouring slices, the rest by edge matching" : null;
        return new Corrected(scan.Reconstruct(repaired), action);
    }

    /// <summary>The points whose curves make up the trace.</summary>
    private Mask FindPoints(MetalScan scan)
    {
        var geometry = scan.Projector.Geometry;
        var region = LocalBinaryFitting.Segment(scan.Sinogram, Ridges.Find(scan.Sinogram, geometry), sigma, iterations);
        var peaks = SinusoidHough.Peaks(SinusoidHough.Vote(region, geometry, scan.Image.Grid), votes);

        // Teeth and dense bone draw whole curves too, so a peak counts only beside something as dense as metal.
        var points = peaks.And(scan.Metal.Dilate(ReachMm / scan.Image.PixelMm));

        // The contour's smoothing thins a trace of a few rays, which gets its dense rim back here.
        return points.Or(points.Dilate(1).And(scan.Metal));
    }
}
