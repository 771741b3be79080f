using MarNode.Correction.Measured;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Steps;

namespace MarNode.Correction.Spectral;

/// <summary>Makes the monochromatic images of one two-energy scan, all at one energy.</summary>
internal sealed class MonochromaticScan
{
    /// <summary>Above this share of the rays through the object, a fault is worth a warning or a repair.</summary>
    private const double NotableShare = 0.002;

    private const double MostStarvedLow = 0.03;
    private const double MostFarOutside = 0.5;

    private readonly MeasuredScan _scan;
    private readonly MonochromaticPipeline _method;
    private readonly DetectorModel _model;
    private readonly SliceImager _imager;
    private readonly ChannelDecomposition _decomposition;

    public MonochromaticScan(MeasuredScan scan, MonochromaticPipeline method, ChannelModels models, SliceImager imager)
    {
        (_scan, _method, _model, _imager) = (scan, method, models.Brightest, imager);
        _decomposition = new ChannelDecomposition(models, method.Fit, scan.Protocol.Bins!, scan.Protocol.Geometry.Channels);
        Kev = method.Kev ?? KevWithFewestStreaks();
    }

    public int Kev { get; }

    /// <param name="slice">The two bins.</param>
    /// <param name="conventional">The same slice from the sum of the bins.</param>
    /// <param name="warnings">Takes what a reader should know.</param>
    public SliceCorrection Correct(MeasuredSlice slice, MetalScan conventional, List<string> warnings)
    {
        var basis = Decompose(slice);
        if (basis.OutsideShare > NotableShare)
        {
            warnings.Add($"{100 * basis.OutsideShare:F1}% of the rays through the object lie outside the calibration ({Wedge}) and are extrapolated.");
        }

        var (sinogram, streaks, action) = (basis.At(Kev), conventional.Streaks, $"{_method.Name} at {Kev} keV");
        var before = streaks.Before;
        if ((basis.UnusableShare <= NotableShare && basis.StarvedLowShare <= MostStarvedLow) || conventional.Metal.IsEmpty)
        {
            return new SliceCorrection(_imager.PlainHu(sinogram), action, before, streaks.Measure(conventional.Projector.Reconstruct(sinogram)));
        }

        // No decomposition brings back photons that never arrived.
        var repair = NmarPipeline.Definition.Create([]);
        warnings.Add($"{100 * Math.Max(basis.UnusableShare, basis.StarvedLowShare):F1}% of the rays through the object have too few counts to be decomposed, so {repair.Name} repairs the metal trace as well.");
        return _imager.Correct(_imager.Examine(sinogram), repair) with { Action = $"{action}, then {repair.Name}", StreaksBeforeHu = before };
    }

    private string Wedge => $"up to {_model.ThickestFirstMm} mm of {_model.Calibration.First.Name} and {_model.ThickestSecondMm} mm of {_model.Calibration.Second.Name}";

    /// <exception cref="ProjectionDataException">The calibration does not cover the slice.</exception>
    public BasisSinograms Decompose(MeasuredSlice slice)
    {
        var basis = new BasisSinograms(slice, _decomposition);
        return basis.FarOutsideShare <= MostFarOutside && basis.UnusableShare <= MostFarOutside
            ? basis
            : throw new ProjectionDataException($"Most rays through the object lie far outside the calibration ({Wedge}) or have too few counts.\nCalibrate with thicker steps, and check BlankCounts.");
    }

    /// <summary>Tries energies on the slice with the densest ray. An image is linear in the two materials, so two reconstructions give all.</summary>
    private int KevWithFewestStreaks()
    {
        var densest = Enumerable.Range(0, _scan.Protocol.Slices).MaxBy(slice => _scan.Read(slice, 1).Values.Max());
        var basis = Decompose(MeasuredSlice.Read(_scan, densest));
        var (soft, hard) = (MonochromaticPipeline.LowestKev, MonochromaticPipeline.HighestKev);
        var scan = _imager.Examine(basis.At(hard));
        var (towardsSoft, streaks) = (scan.Projector.Reconstruct(basis.At(soft) - scan.Sinogram), scan.Streaks);
        return Enumerable.Range(0, (hard - soft) / 5 + 1).Select(step => soft + 5 * step).MinBy(kev =>
        {
            var share = (float)((Contrast(kev) - Contrast(hard)) / (Contrast(soft) - Contrast(hard)));
            return streaks.Measure(scan.Image + towardsSoft.Map(value => share * value));
        });

        double Contrast(int kev) => _model.Calibration.Second.At(kev) / _model.Calibration.Water.At(kev);
    }
}
