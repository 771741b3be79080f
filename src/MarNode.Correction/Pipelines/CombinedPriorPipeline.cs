using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Priors;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>The combined prior image (Zhang and Mou 2013), and the two single-image priors that it is compared with.</summary>
internal sealed class CombinedPriorPipeline(OptionValues options) : ImagePipeline
{
    private static readonly ChoiceOption Prior = new("Prior", "What is classified: the combined image, the interpolated one (fp-mar1) or the original (fp-mar2).", "combined", "fp-mar1", "fp-mar2");
    private static readonly NumberOption Patch = new("PatchPixels", "The width of the patches whose correlation is taken.", 9, 3, 51, whole: true);
    private static readonly NumberOption AirBelow = new("AirBelowHu", "The prior treats values below this as air.", -600, -950, -100);
    private static readonly NumberOption BoneAbove = new("BoneAboveHu", "The prior takes higher values for bone.", 200, 50, 2000);

    public static PipelineDefinition Definition { get; } = new(
        "combined-prior",
        "A prior from the better pixels of the original and the interpolated image (Zhang and Mou 2013).",
        [Prior, Patch, AirBelow, BoneAbove],
        options => new CombinedPriorPipeline(options));

    internal override Repair Repair(MetalScan scan)
    {
        var prior = scan.Prior(
            scan.Interpolate(), (slice, interpolated, _) => PriorOf(slice.Image, interpolated, slice.Metal));
        return new Repair(scan.Replace(prior, Inpaint.Guided));
    }

    private Image PriorOf(Image original, Image interpolated, Mask metal)
    {
        var (airBelowHu, boneAboveHu) = ((float)options.Get(AirBelow), (float)options.Get(BoneAbove));
        var source = options.Get(Prior) switch
        {
            "fp-mar1" => interpolated,
            "fp-mar2" => original,
            _ => CombinedImage.Of(original, interpolated, metal, (int)options.Get(Patch), airBelowHu, boneAboveHu),
        };
        return TissuePrior.Classify(source, metal, airBelowHu, boneAboveHu);
    }
}
