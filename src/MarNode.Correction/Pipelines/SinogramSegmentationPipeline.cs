using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Segmentation;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Correction.Volumes;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Outlines the metal trace in the sinogram itself, and replaces it.</summary>
internal sealed class SinogramSegmentationPipeline(double sigma, int iterations, double votes, bool fromOppositeView) : ImagePipeline, IVolumePipeline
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

    public VolumeRepair Repair(MetalVolume scan)
    {
        var cone = scan.Cone;
        var sheets = Sheet.Covering(scan.Trace, cone);
        var trace = FindTrace(scan, sheets);
        var repairs = scan.Projector.Loop.Make(sheets.Length, index => Replace(scan, sheets[index], trace)).SelectMany(runs => runs).ToArray();
        var byView = repairs.ToLookup(repair => repair.Run.Y / cone.Rows);
        var share = (double)repairs.Where(repair => repair.IsPassing).Sum(repair => (long)repair.Run.Length) / repairs.Sum(repair => (long)repair.Run.Length);
        var source = cone.Rows == 1 ? "opposite views" : "neighbouring rows";
        var action = repairs is [] ? "unchanged: no metal trace stands out of the sinogram"
            : fromOppositeView ? $"{Name}: {100 * share:F0}% of the trace from {source}, the rest by edge matching"
            : null;
        return new VolumeRepair(Change, action);

        void Change(int view, int firstRow, Span<float> values)
        {
            values.Clear();
            foreach (var (run, change, _) in byView[view])
            {
                if ((run.Y % cone.Rows - firstRow) * cone.Channels is var row && row >= 0 && row < values.Length)
                {
                    change.CopyTo(values[(row + run.Start)..]);
                }
            }
        }
    }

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
        return Points(SinusoidHough.Vote(Contour(scan.Sinogram, geometry), geometry, scan.Image.Grid), scan.Metal);
    }

    /// <summary>The curves of such points, and what the contour itself found at the metal: a helix sees its ends in too few views for a vote.</summary>
    private ConeTrace FindTrace(MetalVolume scan, Sheet[] sheets)
    {
        var (cone, grid, loop) = (scan.Cone, scan.Image.Grid, scan.Projector.Loop);
        ConeTrace Gather(Func<Sheet, Mask> find) =>
            new(cone, loop.Make(sheets.Length, index => sheets[index].OwnRuns(find(sheets[index]))).SelectMany(runs => runs));

        var region = Gather(sheet => Contour(sheet.Read(scan.Measured, cone), cone.Fan));
        var points = loop.Make(grid.Slices, slice => scan.Metal[slice] is { IsEmpty: false } metal
            ? Points(ConeHough.Vote(region, cone, grid.Plane, grid.ZMm(slice), metal.Dilate(ReachMm / grid.Plane.PixelMm)), metal).Dilate(1)
            : scan.Metal[slice]);
        var curves = ConeTrace.Of(points, scan.Projector);
        return Gather(sheet => sheet.Cut(region).Dilate(1).And(sheet.Cut(scan.Trace)).Or(sheet.Cut(curves)));
    }

    private Mask Contour(Sinogram sinogram, ScanGeometry geometry) =>
        LocalBinaryFitting.Segment(sinogram, Ridges.Find(sinogram, geometry), sigma, iterations);

    private Mask Points(Image shares, Mask metal)
    {
        // Teeth and dense bone draw whole curves too, so a peak counts only beside something as dense as metal.
        var points = SinusoidHough.Peaks(shares, votes).And(metal.Dilate(ReachMm / shares.PixelMm));

        // The contour's smoothing thins a trace of a few rays, which gets its dense rim back here.
        return points.Or(points.Dilate(1).And(metal));
    }

    private List<(PixelRun Run, float[] Change, bool IsPassing)> Replace(MetalVolume scan, Sheet sheet, ConeTrace trace)
    {
        var (measured, traced) = (sheet.Read(scan.Measured, scan.Cone), sheet.Cut(trace));
        var matched = EdgeMatching.Replace(measured, traced);
        var passingRays = new PassingRays(scan.Cone, scan.Measured, trace);
        return sheet.OwnRuns(traced).ConvertAll(run =>
        {
            var passing = fromOppositeView ? passingRays.For(run) : null;
            var change = passing ?? matched.View(run.Y - sheet.First)[run.Start..run.End].ToArray();
            TensorPrimitives.Subtract(change, measured.View(run.Y - sheet.First)[run.Start..run.End], change);
            return (run, change, passing is not null);
        });
    }
}
