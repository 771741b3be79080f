using MarNode.Correction.Measured;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Spectral;

/// <summary>Turns the rays of a two-energy scan into those of one energy, and says how far they can be trusted.</summary>
internal sealed class Monochromator(ScanProtocol protocol, MonochromaticPipeline method, ChannelModels models)
{
    /// <summary>Above this share of the rays through the object, a fault is worth a warning or a repair.</summary>
    private const double NotableShare = 0.002;

    private const double MostStarvedLow = 0.03;
    private const double MostFarOutside = 0.5;

    private readonly DetectorModel _model = models.Brightest;
    private readonly ChannelDecomposition _decomposition = new(models, method.Fit, protocol.Bins!, protocol.Geometry.Channels);

    public MonochromaticPipeline Method => method;

    /// <inheritdoc cref="MonochromaticPipeline.Kev"/>
    public int? Kev => method.Kev;

    private string Wedge =>
        $"up to {_model.ThickestFirstMm} mm of {_model.Calibration.First.Name} and {_model.ThickestSecondMm} mm of {_model.Calibration.Second.Name}";

    public string Action(int kev, bool isRepaired) =>
        $"{method.Name} at {kev} keV{(isRepaired ? $", then {NmarPipeline.Definition.Name}" : "")}";

    public BasisSinograms Decompose(MeasuredLines rays) => new(rays, _decomposition);

    /// <exception cref="ProjectionDataException">The calibration does not cover these rays.</exception>
    public void RequireCalibrated(MeasuredLines rays)
    {
        if (Decompose(rays) is { FarOutsideShare: > MostFarOutside } or { UnusableShare: > MostFarOutside })
        {
            throw new ProjectionDataException(
                $"Most rays through the object lie far outside the calibration ({Wedge}) or have too few counts.\n"
                + "Calibrate with thicker steps, and check BlankCounts.");
        }
    }

    /// <summary>
    /// Whether the method must also repair the trace. What a reader should know is added to
    /// <paramref name="warnings"/>.
    /// </summary>
    public bool NeedsRepair(BasisSinograms basis, bool hasMetal, List<string> warnings)
    {
        if (basis.OutsideShare > NotableShare)
        {
            warnings.Add($"{100 * basis.OutsideShare:F1}% of the rays through the object lie outside the calibration ({Wedge}) and are extrapolated.");
        }

        if (!hasMetal || (basis.UnusableShare <= NotableShare && basis.StarvedLowShare <= MostStarvedLow))
        {
            return false;
        }

        warnings.Add(
            $"{100 * Math.Max(basis.UnusableShare, basis.StarvedLowShare):F1}% of the rays through the object have too few counts to be "
            + $"decomposed, so {NmarPipeline.Definition.Name} repairs the metal trace as well.");
        return true;
    }

    /// <summary>An image is linear in the two materials, so those at the highest and the lowest energy give all between.</summary>
    public int KevWithFewestStreaks(Image hardest, Image softest, StreakMeter streaks)
    {
        var (soft, hard) = (MonochromaticPipeline.LowestKev, MonochromaticPipeline.HighestKev);
        var towardsSoft = softest - hardest;
        return Enumerable.Range(0, (hard - soft) / 5 + 1).Select(step => soft + 5 * step).MinBy(kev =>
        {
            var share = (float)((Contrast(kev) - Contrast(hard)) / (Contrast(soft) - Contrast(hard)));
            return streaks.Measure(hardest + towardsSoft.Map(value => share * value));
        });

        double Contrast(int kev) => _model.Calibration.Second.At(kev) / _model.Calibration.Water.At(kev);
    }
}
