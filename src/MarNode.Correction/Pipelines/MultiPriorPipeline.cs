using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Correction.Steps.Priors;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Multiple prior images by recursive active contours (Nam and Baek 2017).</summary>
internal sealed class MultiPriorPipeline(OptionValues options) : ImagePipeline
{
    /// <summary>Contours need several copies of a volume, so a larger one is worked on in coarser voxels.</summary>
    private const double MostVoxels = 1 << 24, CoarseVoxels = 1 << 22;

    private static readonly NumberOption Mu = new("Mu", "The cost of contour length. Less finds fainter and smaller regions.", ChanVese.DefaultMu, 0, 10);
    private static readonly NumberOption Alpha = new("Alpha", "The weight of the gradient at the trace's boundary in the fit.", 0.1, 0, 1000);
    private static readonly NumberOption Tolerance = new("Tolerance", "Iteration ends when the residual falls to this share of the first.", 0.1, 0, 1);
    private static readonly NumberOption Iterations = new("MaxIterations", "Iteration ends here at the latest.", 10, 1, 100, whole: true);

    public static PipelineDefinition Definition { get; } = new(
        "multi-prior",
        "A fitted sum of priors from recursive active contours, iterated (Nam and Baek 2017).",
        [Mu, Alpha, Tolerance, Iterations],
        options => new MultiPriorPipeline(options));

    internal override Repair Repair(MetalScan scan)
    {
        var outlined = MetalContours.Outline(scan, options.Get(Mu));
        var working = outlined.Grid.Voxels > MostVoxels
            ? outlined.Coarser(Math.Cbrt(outlined.Grid.Voxels / CoarseVoxels))
            : outlined;
        var sample = new RaySample(working);
        var change = working.Interpolate();
        List<double> residuals = [];
        do
        {
            var prior = FitPrior(working, change, sample);
            change = working.Replace(working.Projector.Each(prior), Inpaint.Guided);
            residuals.Add(Residual(sample.Measured, sample.Project(prior), sample.Trace));
        }
        while (Ending(residuals) is null);

        // The last round stands: the residual jumps when the contours find other subregions, though the image gains.
        var action = $"{Name}: {Ending(residuals)} in iteration {residuals.Count}, "
            + $"with {100 * residuals[^1] / Math.Max(residuals[0], 1):0}% of the first residual";
        return new Repair(change, action) { Metal = outlined.Metal };
    }

    /// <summary>
    /// Parts the slices into subregions, and gives each the value that best explains the rays outside the trace.
    /// </summary>
    private Func<int, Image> FitPrior(MetalScan scan, RayValues change, RaySample sample)
    {
        var stack = TallImage.Of(scan.Grid);
        var image = TallImage.Join(
            scan.Reconstruct(change, (slice, rough, _) => TissuePrior.WithoutMetal(rough, slice.Metal)));
        var subregions = RecursiveContours.Segment(image, options.Get(Mu), stack);
        var masks = subregions.Select(subregion => stack.Split(subregion.Pixels)).ToArray();
        var basis = masks.Select(
            mask => sample.Project(slice => TissuePrior.Soften(mask[slice].ToImage(scan.Grid.Plane))));
        double[] means = [.. subregions.Select(subregion => (double)subregion.Mean)];
        var weights = PriorWeights.Fit(sample.Measured, [.. basis], sample.Trace, options.Get(Alpha), means);
        return slice => PriorOf(new Image(scan.Grid.Plane), masks.Select(mask => mask[slice]), weights);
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
