using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Correction.Steps.Priors;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Multiple prior images by recursive active contours (Nam and Baek 2017).</summary>
internal sealed class MultiPriorPipeline(OptionValues options) : Pipeline
{
    private static readonly NumberOption Mu = new("Mu", "The cost of contour length. Less finds fainter and smaller regions.", ChanVese.DefaultMu, 0, 10);
    private static readonly NumberOption Alpha = new("Alpha", "The weight of the gradient at the trace's boundary in the fit.", 0.1, 0, 1000);
    private static readonly NumberOption Tolerance = new("Tolerance", "Iteration ends when the residual falls to this share of the first.", 0.1, 0, 1);
    private static readonly NumberOption Iterations = new("MaxIterations", "Iteration ends here at the latest.", 10, 1, 100, whole: true);

    public static PipelineDefinition Definition { get; } = new(
        "multi-prior",
        "A fitted sum of priors from recursive active contours, iterated (Nam and Baek 2017).",
        [Mu, Alpha, Tolerance, Iterations],
        options => new MultiPriorPipeline(options));

    internal override Corrected Correct(MetalScan scan)
    {
        var metal = MetalContours.Segment(scan, options.Get(Mu));
        var trace = MetalContours.Trace(scan, metal);
        var image = scan.Reconstruct(Inpaint.Linear(scan.Sinogram, trace));

        var residuals = new List<double>();
        var best = image;
        string? ending = null;
        while (ending is null)
        {
            var prior = FitPriors(scan, TissuePrior.WithoutMetal(image, metal), trace);
            image = scan.Reconstruct(Inpaint.Guided(scan.Sinogram, prior, trace));
            residuals.Add(NormOutside(scan.Sinogram - prior, trace));
            best = residuals[^1] == residuals.Min() ? image : best;
            ending = Ending(residuals);
        }

        return new Corrected(best, $"{Name}: {ending} in iteration {residuals.Count}, with {100 * residuals.Min() / Math.Max(residuals[0], 1):0}% of the first residual", metal);
    }

    /// <summary>Step 2: the sum of the subregions' sinograms that best explains the rays outside the trace.</summary>
    private Sinogram FitPriors(MetalScan scan, Image image, Mask trace)
    {
        var subregions = RecursiveContours.Segment(image, options.Get(Mu));
        var basis = subregions.Select(subregion => scan.Project(TissuePrior.Soften(subregion.Pixels.ToImage(image.Grid)))).ToArray();
        var weights = PriorWeights.Fit(scan.Sinogram, basis, trace, options.Get(Alpha), [.. subregions.Select(subregion => (double)subregion.Mean)]);
        var sum = new Sinogram(trace.Height, trace.Width);
        foreach (var (sinogram, weight) in basis.Zip(weights))
        {
            TensorPrimitives.MultiplyAddEstimate(sinogram.Values, (float)weight, sum.Values, sum.Values);
        }

        return sum;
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

    private static double NormOutside(Sinogram residual, Mask trace)
    {
        var sum = 0.0;
        for (var i = 0; i < residual.Values.Length; i++)
        {
            sum += trace[i] ? 0 : residual.Values[i] * residual.Values[i];
        }

        return Math.Sqrt(sum);
    }
}
