using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>
/// The kinds of measure of the AAPM CT-MAR challenge (2024). The challenge draws its regions by hand for each case. Here they follow
/// from the truth and the uncorrected scan, and are the same for every correction. A measure whose region is empty is NaN.
/// </summary>
internal sealed class Measures
{
    public const double AroundMm = 40, NoiseCellMm = 15;
    public const float BoneAboveHu = 150;

    /// <summary>Metal is what is this much brighter than any tissue beside the implant, or brighter than any tissue can be.</summary>
    private const float MetalMarginHu = 250, DensestTissueHu = 2500;

    private readonly Reference _truth;
    private readonly Mask _around, _edges, _quiet, _besideMetal;
    private readonly float _metalFromHu;

    public Measures(Reference truth, Image scanHu)
    {
        _truth = truth;
        _around = truth.Tissue.And(truth.Within(AroundMm));
        _besideMetal = truth.Within(5);
        _quiet = QuietCell(truth, scanHu);

        var gradient = Sobel(Blur.Gaussian(truth.Hu, 1));
        var inner = _around.Erode(2);
        _edges = inner.And(gradient.AtLeast((float)gradient.In(inner).Quantile(0.8)));
        var brightestTissueHu = truth.Hu.In(_besideMetal.Except(truth.Implant)).DefaultIfEmpty().Max();
        _metalFromHu = Math.Min((float)brightestTissueHu, DensestTissueHu) + MetalMarginHu;
    }

    public static double Dice(Mask one, Mask other) => 2.0 * one.And(other).Count / (one.Count + other.Count);

    public double ErrorHu(Image hu) => _truth.ErrorOf(hu).In(_truth.Tissue).Rms();

    /// <summary>As a share of the truth's.</summary>
    public double Noise(Image hu) => Deviation(hu.In(_quiet)) / Deviation(_truth.Hu.In(_quiet));

    /// <summary>As a share of the truth's. Streaks across the edges raise it.</summary>
    public double Sharpness(Image hu) => Sobel(hu).In(_edges).Quantile(0.9) / Sobel(_truth.Hu).In(_edges).Quantile(0.9);

    public double StreakAmplitudeHu(Image hu)
    {
        var errors = _truth.ErrorOf(hu).In(_around).Order().ToArray();
        var tail = errors.Length / 20;
        return errors[^tail..].Mean() - errors[..tail].Mean();
    }

    public double Ssim(Image hu) => Scores.Similarity(_truth, hu);

    public double BoneDice(Image hu) => Dice(hu.AtLeast(BoneAboveHu).And(_truth.Tissue), _truth.Hu.AtLeast(BoneAboveHu).And(_truth.Tissue));

    public double MetalDice(Image hu) => Dice(hu.AtLeast(_metalFromHu).And(_besideMetal), _truth.Implant);

    public double PathErrorMm(Image hu) => WaterEquivalentPath.ErrorsMm(_truth, hu, _around).Quantile(0.95);

    private static double Deviation(IEnumerable<double> values)
    {
        var mean = values.Mean();
        return values.Select(value => value - mean).Rms();
    }

    /// <summary>Of the quarter of the squares in soft tissue that are most even in the truth, the one that the metal disturbs least.</summary>
    private static Mask QuietCell(Reference truth, Image scanHu)
    {
        var (width, side) = (truth.Hu.Width, Math.Max(4, (int)(NoiseCellMm / truth.Hu.PixelMm)));
        var corners = from y in Enumerable.Range(0, truth.Hu.Height / side) from x in Enumerable.Range(0, width / side) select (y * width + x) * side;
        var cells = corners
            .Select(corner => Enumerable.Range(0, side * side).Select(i => corner + i / side * width + i % side).ToArray())
            .Where(cell => cell.All(i => truth.Tissue[i]) && Math.Abs(cell.Average(i => truth.Hu.Pixels[i])) < 200)
            .OrderBy(cell => Deviation(cell.Select(i => (double)truth.Hu.Pixels[i])))
            .ToArray();
        var best = cells.Take((cells.Length + 3) / 4).MinBy(cell => cell.Select(i => (double)scanHu.Pixels[i] - truth.Hu.Pixels[i]).Rms());
        var mask = new Mask(width, truth.Hu.Height);
        Array.ForEach(best ?? [], i => mask[i] = true);
        return mask;
    }

    private static Image Sobel(Image hu)
    {
        var gradient = new Image(hu.Grid);
        for (var y = 1; y < hu.Height - 1; y++)
        {
            for (var x = 1; x < hu.Width - 1; x++)
            {
                var (falling, rising) = (hu[x + 1, y + 1] - hu[x - 1, y - 1], hu[x + 1, y - 1] - hu[x - 1, y + 1]);
                var across = falling + rising + 2 * (hu[x + 1, y] - hu[x - 1, y]);
                var down = falling - rising + 2 * (hu[x, y + 1] - hu[x, y - 1]);
                gradient[x, y] = MathF.Sqrt(across * across + down * down);
            }
        }

        return gradient;
    }
}
