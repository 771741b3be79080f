using MarNode.Tomography;

namespace MarNode.Validation.Metrics;

/// <summary>Image quality in one region, pooled over the slices added. A figure that lacks its truth or its background is NaN.</summary>
/// <param name="rangeHu">The peak signal of PSNR, by convention the truth's highest value less its lowest.</param>
public sealed class RegionQuality(double rangeHu)
{
    private Moments _values;
    private Moments _background;
    private Moments _errors;
    private Moments _truth;
    private Moments _similarity;

    public long Pixels => _values.Count;

    public double MeanHu => _values.Mean;

    public double DeviationHu => Math.Sqrt(_values.Variance);

    public double Mse => _errors.MeanSquare;

    public double PsnrDb => 10 * Math.Log10(rangeHu * rangeHu / Mse);

    /// <summary>The root mean square of the error over that of the truth.</summary>
    public double Nrmse => Math.Sqrt(Mse / _truth.MeanSquare);

    public double Ssim => _similarity.Mean;

    public double Snr => MeanHu / DeviationHu;

    public double Cnr => Math.Abs(MeanHu - _background.Mean) / Math.Sqrt(_background.Variance);

    /// <summary>The deviation that the background's noise does not explain.</summary>
    public double ArtifactIndexHu => Math.Sqrt(Math.Max(0, _values.Variance - _background.Variance));

    /// <summary>The figures of one slice against its truth, in a region or everywhere.</summary>
    public static RegionQuality Of(Image hu, Image truth, Mask? region = null)
    {
        var rangeHu = truth.Pixels.Max() - truth.Pixels.Min();
        var quality = new RegionQuality(rangeHu);
        quality.Add(new RatedSlice(hu, truth, rangeHu), region ?? hu.Where(_ => true));
        return quality;
    }

    /// <summary>Adds a slice's region and, for CNR and the artifact index, a uniform background without artifacts.</summary>
    public void Add(RatedSlice slice, Mask region, Mask? background = null)
    {
        for (var i = 0; i < region.Width * region.Height; i++)
        {
            var value = slice.Hu.Pixels[i];
            if (background?[i] == true)
            {
                _background.Add(value);
            }

            if (!region[i])
            {
                continue;
            }

            _values.Add(value);
            if (slice.Truth?.Pixels[i] is { } truth)
            {
                _errors.Add(value - truth);
                _truth.Add(truth);
            }

            if (slice.Similarity?[i] is { } similarity && !float.IsNaN(similarity))
            {
                _similarity.Add(similarity);
            }
        }
    }
}
