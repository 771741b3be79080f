using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Correction.Steps.Priors;
using MarNode.Correction.Volumes;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Multiple prior images by recursive active contours (Nam and Baek 2017).</summary>
internal sealed class MultiPriorPipeline(OptionValues options) : Pipeline, IVolumePipeline
{
    /// <summary>In three dimensions, the few weights are fitted to about so many rays, from views within these numbers.</summary>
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
        var measured = Join([.. sample.Select(rows => rows.Measured)]);
        var trace = SliceStack.Join([.. sample.Select(rows => rows.Trace)]);
        var change = scan.Change(rows => Inpaint.Linear(rows.Measured, rows.Trace));
        var (best, action) = Iterate(() =>
        {
            var image = scan.Transform(scan.Reconstruct(change), (slice, index) => TissuePrior.WithoutMetal(slice, scan.Metal[index]));
            var subregions = RecursiveContours.Segment(SliceStack.Join(image.Slices), options.Get(Mu), scan.Stack);
            var bySlice = subregions.Select(subregion => scan.Stack.Split(subregion.Pixels)).ToArray();
            var (weights, _, residual) = Fit(measured, trace, subregions, Array.ConvertAll(bySlice, Project));
            var prior = scan.Transform(image, (slice, index) =>
            {
                Array.ForEach([.. bySlice.Zip(weights)], part => slice.Fill(part.First[index], (float)part.Second));
                return TissuePrior.Soften(slice);
            });
            change = scan.Change(prior, Inpaint.Guided);
            return (change, residual);
        });
        return new VolumeRepair(best, action);

        Sinogram Project(Mask[] subregion)
        {
            var volume = scan.Projector.Project(grid, slice => TissuePrior.Soften(subregion[slice].ToImage(grid.Plane)), extendEnds: true);
            return Join(scan.Projector.Loop.Make(sample.Length, index => sample[index].Project(volume)));
        }
    }

    internal override Corrected Correct(MetalScan scan)
    {
        var metal = MetalContours.Segment(scan, options.Get(Mu));
        var trace = MetalContours.Trace(scan, metal);
        var image = scan.Reconstruct(Inpaint.Linear(scan.Sinogram, trace));
        var (best, action) = Iterate(() =>
        {
            var subregions = RecursiveContours.Segment(TissuePrior.WithoutMetal(image, metal), options.Get(Mu));
            var basis = subregions.Select(subregion => scan.Project(TissuePrior.Soften(subregion.Pixels.ToImage(image.Grid))));
            var (_, prior, residual) = Fit(scan.Sinogram, trace, subregions, [.. basis]);
            image = scan.Reconstruct(Inpaint.Guided(scan.Sinogram, prior, trace));
            return (image, residual);
        });
        return new Corrected(best, action, metal);
    }

    private static Sinogram Join(IReadOnlyList<Sinogram> parts) =>
        new(parts.Sum(part => part.Views), parts[0].Channels, [.. parts.SelectMany(part => part.Values)]);

    /// <summary>Step 2: the sum of the subregions' sinograms that best explains the rays outside the trace, and what it leaves of them.</summary>
    private (double[] Weights, Sinogram Sum, double Residual) Fit(
        Sinogram measured, Mask trace, IReadOnlyList<(Mask Pixels, float Mean)> subregions, Sinogram[] basis)
    {
        var weights = PriorWeights.Fit(measured, basis, trace, options.Get(Alpha), [.. subregions.Select(subregion => (double)subregion.Mean)]);
        var sum = new Sinogram(trace.Height, trace.Width);
        foreach (var (sinogram, weight) in basis.Zip(weights))
        {
            TensorPrimitives.MultiplyAddEstimate(sinogram.Values, (float)weight, sum.Values, sum.Values);
        }

        var residual = (measured - sum).Values;
        trace.Paint(residual, 0);
        return (weights, sum, TensorPrimitives.Norm(residual));
    }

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
