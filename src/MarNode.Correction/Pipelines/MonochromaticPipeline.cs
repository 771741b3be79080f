using System.Globalization;
using MarNode.Correction.Catalog;
using MarNode.Correction.Spectral;

namespace MarNode.Correction.Pipelines;

/// <summary>Virtual monochromatic images from two energy bins (Chang et al. 2023). <see cref="Monochromator"/> applies it to a scan.</summary>
internal sealed class MonochromaticPipeline(Func<DetectorModel, IDecomposition> fit, string kev) : Pipeline
{
    public const int LowestKev = 40;
    public const int HighestKev = 150;

    private const string Best = "best";

    private static readonly NumberOrWordOption Energy = new(new NumberOption("Kev", $"The energy of the image. '{Best}' picks the one with the fewest streaks.", 100, LowestKev, HighestKev, whole: true), Best);

    public static PipelineDefinition Polynomial { get; } = new(
        "vmi-poly",
        "Monochromatic image from two-energy projections, by a quadratic fit (Chang et al. 2023).",
        [Energy],
        options => new MonochromaticPipeline(model => new PolynomialDecomposition(model.Calibration.Steps), options.Get(Energy)));

    public static PipelineDefinition Table { get; } = new(
        "vmi-atable",
        "Monochromatic image from two-energy projections, by maximum likelihood and an error table (Chang et al. 2023).",
        [Energy],
        options => new MonochromaticPipeline(model => new TableDecomposition(model), options.Get(Energy)));

    /// <summary>Null for the energy with the fewest streaks.</summary>
    public int? Kev { get; } = kev == Best ? null : int.Parse(kev, CultureInfo.InvariantCulture);

    internal override MonochromaticPipeline ForTwoEnergies => this;

    public IDecomposition Fit(DetectorModel model) => fit(model);

    /// <summary>
    /// No decomposition brings back photons that never arrived. This is for scans in which too few did.
    /// </summary>
    internal override Repair Repair(MetalScan scan) => NmarPipeline.Definition.Create([]).Repair(scan);
}
