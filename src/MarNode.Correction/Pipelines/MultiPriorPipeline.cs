using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Correction.Steps.Priors;
using MarNode.Correction.Volumes;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Multiple prior images by recursive active contours (Nam and Baek 2017).</summary>
internal sealed class MultiPriorPipeline(OptionValues options) : ImagePipeline, IVolumePipeline
{
    /// <summary>The few weights are fitted to at least so many views, with pixels of twice the size if so many are left across.</summary>
    private const int FittedViews = 120, FewestFittedPixels = 192;

    private const int ViewsBetweenRounds = 240;

    /// <summary>In three dimensions, the weights are fitted to about so many rays, from views within these numbers.</summary>
    private const int FittedRays = 500_000, FewestFittedViews = 16, MostFittedViews = 200;

    private static readonly NumberOption Mu = new("Mu", "The cost of contour length. Less finds fainter and smaller regions.", ChanVese.DefaultMu, 0, 10);
    private static readonly NumberOption Alpha = new("Alpha", "The weight of the gradient at the trace's boundary in the fit.", 0.1, 0, 1000);
    private static readonly NumberOption Tolerance = new("Tolerance", "Iteration ends when the residual falls to this share of the first.", 0.1, 0, 1);
    private static readonly NumberOption Iterations = new("MaxIterations", "Iteration ends here at the latest.", 10, 1, 100, whole: true);

    public static PipelineDefinition Definition { get; } = new(
        "multi-prior",
        "A fitted sum of priors from recursive active contours, iterated (Nam and Baek 2017).",
        [Mu, Alpha, Tolerance, Iterations],
        options => new MultiPriorPipeline(options));

    public VolumeRepair Repair(MetalVolume scan)
    {
        scan = scan.Outlined(options.Get(Mu));
        var grid = scan.Image.Grid;
        var raysPerView = scan.Sample(FewestFittedViews).Max(rows => rows.Measured.Values.Length);
        var sample = scan.Sample(Math.Clamp(FittedRays / raysPerView, FewestFittedViews, MostFittedViews));
        var measured = Sinogram.Join([.. sample.Select(rows => rows.Measured)]);
        var trace = SliceStack.Join([.. sample.Select(rows => rows.Trace)]);
        var change = scan.LinearChange();
        var (best, action) = Iterate(() =>
        {
            var image = scan.Transform(scan.Reconstruct(change), (slice, index) => TissuePrior.WithoutMetal(slice, scan.Metal[index]));
            var subregions = RecursiveContours.Segment(SliceStack.Join(image.Slices), options.Get(Mu), scan.Stack);
            var bySlice = subregions.Select(subregion => scan.Stack.Split(subregion.Pixels)).ToArray();
            var weights = Fit(measured, trace, subregions, [.. bySlice.Select(subregion => Project(slice => TissuePrior.Soften(subregion[slice].ToImage(grid.Plane))))]);
            var prior = scan.Transform(image, (slice, index) => PriorOf(slice, bySlice.Select(subregion => subregion[index]), weights));
            change = scan.Change(prior, Inpaint.Guided);
            return (change, Residual(measured, Project(slice => prior.Slices[slice]), trace));
        });
        return new VolumeRepair(best, action);

        Sinogram Project(Func<int, Image> slices)
        {
            var volume = scan.Projector.Project(grid, slices, extendEnds: true);
            return Sinogram.Join(scan.Projector.Loop.Make(sample.Length, index => sample[index].Project(volume)));
        }
    }

    internal override Corrected Correct(MetalScan scan)
    {
        var metal = MetalContours.Segment(scan, options.Get(Mu));
        var trace = MetalContours.Trace(scan, metal);
        var (geometry, grid) = (scan.Projector.Geometry, scan.Image.Grid);
        var halved = new ImageGrid((grid.Width + 1) / 2, (grid.Height + 1) / 2, 2 * grid.PixelMm);
        var fitted = new FewerViews(geometry, FittedViews, Math.Max(halved.Width, halved.Height) >= FewestFittedPixels ? halved : grid);
        var (measured, fittedTrace) = (fitted.Of(scan.Sinogram), fitted.Of(trace));

        // What a round adds to the straight lines holds no metal, and so needs fewer views than they do.
        var between = new FewerViews(geometry, ViewsBetweenRounds, grid);
        var repaired = Inpaint.Linear(scan.Sinogram, trace);
        var (lines, interpolated) = (between.Of(repaired), scan.Reconstruct(repaired));
        var (best, action) = Iterate(() =>
        {
            var classes = TissuePrior.WithoutMetal(interpolated + between.Projector.Reconstruct(between.Of(repaired) - lines), metal);
            var subregions = RecursiveContours.Segment(classes, options.Get(Mu));
            var basis = subregions.Select(subregion => subregion.Pixels.ToImage(grid))
                .Select(pixels => fitted.Projector.Project(fitted.Projector.Grid == grid ? TissuePrior.Soften(pixels) : pixels.Resample(halved)));
            var weights = Fit(measured, fittedTrace, subregions, [.. basis]);
            var prior = scan.Project(PriorOf(classes, subregions.Select(subregion => subregion.Pixels), weights));
            repaired = Inpaint.Guided(scan.Sinogram, prior, trace);
            return (repaired, Residual(scan.Sinogram, prior, trace));
        });
        return new Corrected(scan.Reconstruct(best), action, metal);
    }

    /// <summary>Paints each subregion with its weight, over <paramref name="slice"/>.</summary>
    private static Image PriorOf(Image slice, IEnumerable<Mask> subregions, double[] weights)
    {
        foreach (var (pixels, weight) in subregions.Zip(weights))
        {
            slice.Fill(pixels, (float)weight);
        }

        return TissuePrior.Soften(slice);
    }

    /// <summary>What a prior leaves unexplained outside the trace. It overwrites the prior's rays.</summary>
    private static double Residual(Sinogram measured, Sinogram prior, Mask trace)
    {
        TensorPrimitives.Subtract(measured.Values, prior.Values, prior.Values);
        trace.Paint(prior.Values, 0);
        return TensorPrimitives.Norm(prior.Values);
    }

    /// <summary>Step 2: the weights with which the subregions' rays best explain those outside the trace.</summary>
    private double[] Fit(Sinogram measured, Mask trace, IReadOnlyList<(Mask Pixels, float Mean)> subregions, Sinogram[] basis) =>
        PriorWeights.Fit(measured, basis, trace, options.Get(Alpha), [.. subregions.Select(subregion => (double)subregion.Mean)]);

    /// <summary>Repeats a round until the <see cref="Ending"/>, and returns the result of the one with the lowest residual.</summary>
    private (T Best, string Action) Iterate<T>(Func<(T Result, double Residual)> round)
    {
        var (best, first) = round();
        List<double> residuals = [first];
        string? ending;
        while ((ending = Ending(residuals)) is null)
        {
            var (result, residual) = round();
            best = residual <= residuals.Min() ? result : best;
            residuals.Add(residual);
        }

        return (best, $"{Name}: {ending} in iteration {residuals.Count}, with {100 * residuals.Min() / Math.Max(first, 1):0}% of the first residual");
    }

    /// <summary>Noise and texture put a floor under the residual, so it seldom reaches the tolerance.</summary>
    private string? Ending(List<double> residuals)
    {
        const int patience = 3;
        return residuals[^1] <= options.Get(Tolerance) * residuals[0] ? "reached the tolerance"
            : residuals.Count - residuals.IndexOf(residuals.Min()) > patience ? "stopped improving"
            : residuals.Count >= options.Get(Iterations) ? "stopped at MaxIterations"
            : null;
    }
}
