using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Normalized MAR (Meyer et al. 2010): interpolates the sinogram after dividing it by a prior's.</summary>
internal sealed class NmarPipeline(OptionValues options) : ImagePipeline
{
    private static readonly ChoiceOption Prior = new("Prior", "Tissue classes by thresholds, or recursive active contours (Nam and Baek 2017).", "thresholds", "contours");
    private static readonly NumberOption AirBelow = new("AirBelowHu", "The prior made by thresholds treats values below this as air.", TissuePrior.DefaultAirBelowHu, -950, -100);
    private static readonly NumberOption BoneAbove = new("BoneAboveHu", "The thresholds prior takes higher values for bone.", TissuePrior.DefaultBoneAboveHu, 50, 2000);
    private static readonly NumberOption Mu = new("Mu", "The contours prior's cost of contour length. Less finds fainter and smaller regions.", ChanVese.DefaultMu, 0, 10);

    public static PipelineDefinition Definition { get; } = new(
        "nmar", "Normalized interpolation with a tissue prior (Meyer et al. 2010).", [Prior, AirBelow, BoneAbove, Mu], options => new NmarPipeline(options));

    internal override Repair Repair(MetalScan scan)
    {
        var prior = scan.Prior(scan.Interpolate(), (slice, rough, _) => PriorOf(rough, slice.Metal));
        return new Repair(scan.Replace(prior, Inpaint.Normalized));
    }

    private Image PriorOf(Image rough, Mask metal) => options.Get(Prior) == "contours"
        ? RecursiveContours.Prior(TissuePrior.WithoutMetal(rough, metal), options.Get(Mu))
        : TissuePrior.Classify(rough, metal, (float)options.Get(AirBelow), (float)options.Get(BoneAbove));
}
