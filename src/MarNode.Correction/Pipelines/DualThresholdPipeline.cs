using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Dual thresholding in the sinogram, inpainting, and fusion with the metal-and-bone image (Sobri 2021).</summary>
internal sealed class DualThresholdPipeline : ImagePipeline
{
    /// <summary>How far beside dense pixels a projector may still see something of them.</summary>
    private const double ReachPixels = 4;

    private static readonly ChoiceOption Interpolation = new("Interpolation", "Laplace's equation over channels and views, or a cubic spline in each view.", "laplace", "spline");
    private static readonly NumberOption DenseAbove = new("DenseAboveHu", "The thresholds apply to the part of the sinogram that comes from values above this.", 2000, 500, 30000);
    private static readonly NumberOption Lower = new("LowerMm", "The trace extends over rays with this much dense matter, as millimetres of water.", 0.25, 0.01, 1000);
    private static readonly NumberOption Upper = new("UpperMm", "Each stretch of the trace holds a ray with this much.", 0.5, 0.01, 1000);
    private static readonly NumberOption BoneAbove = new("BoneAboveHu", "Bone above this, before and after inpainting, is taken from the original.", 300, 50, 30000);

    private readonly OptionValues _options;

    private DualThresholdPipeline(OptionValues options) => _options = options.Get(Lower) <= options.Get(Upper)
        ? options
        : throw new PipelineException($"Option {Lower.Name} of pipeline '{Definition.Name}' cannot be above {Upper.Name}, which is {options.Get(Upper)}.");

    public static PipelineDefinition Definition { get; } = new(
        "dual-threshold",
        "Two thresholds in the sinogram, Laplace or spline inpainting, and fusion with metal and bone (Sobri 2021).",
        [Interpolation, DenseAbove, Lower, Upper, BoneAbove],
        options => new DualThresholdPipeline(options));

    internal override Repair Repair(MetalScan scan)
    {
        var floor = Attenuation.FromHu((float)_options.Get(DenseAbove));
        var near = scan.Projector.Shadow(
            [.. scan.Metal.Select((_, slice) => scan[slice].Image.AtLeast(floor).Dilate(ReachPixels))]);
        var excess = scan.Projector.Each(slice => scan[slice].Image.Map(value => Math.Max(value - floor, 0)));
        var dense = scan.Projector.Project(excess, near);
        var lower = (float)_options.Get(Lower) * Attenuation.Water;
        var upper = (float)_options.Get(Upper) * Attenuation.Water;
        var trace = scan.Find(near, sheet => SinogramThresholds.Trace(sheet.Read(dense.Read), lower, upper));

        var isSpline = _options.Get(Interpolation) == "spline";
        var change = scan.Replace(
            trace, (_, measured, rays) => isSpline ? Inpaint.Spline(measured, rays) : Inpaint.Harmonic(measured, rays));
        return trace.Views is []
            ? new Repair(change, $"unchanged: no ray exceeds {Upper.Name}")
            : new Repair(change) { Finish = (slice, inpainted) => Fuse(slice.Image, inpainted, floor) };
    }

    /// <summary>A bright streak is bone in the original alone, and so stays out.</summary>
    private Image Fuse(Image original, Image interpolated, float dense)
    {
        var bone = Attenuation.FromHu((float)_options.Get(BoneAbove));
        for (var i = 0; i < original.Pixels.Length; i++)
        {
            if (original.Pixels[i] > dense || Math.Min(original.Pixels[i], interpolated.Pixels[i]) > bone)
            {
                interpolated.Pixels[i] = original.Pixels[i];
            }
        }

        return interpolated;
    }
}
