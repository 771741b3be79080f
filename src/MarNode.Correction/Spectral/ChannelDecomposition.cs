namespace MarNode.Correction.Spectral;

/// <summary>One method of decomposition for every channel of a scan, each with its own calibration and blank counts.</summary>
internal sealed class ChannelDecomposition
{
    /// <summary>With fewer counts than this in a bin, the logarithm is biased and mostly noise.</summary>
    private const double FewestCounts = 4;

    private readonly IDecomposition[] _fits;
    private readonly ChannelBlend[] _blends;

    public ChannelDecomposition(ChannelModels models, Func<DetectorModel, IDecomposition> fit, EnergyBins scan, int channels)
    {
        Model = models.Brightest;
        _fits = [.. models.All.Select(fit)];
        _blends = [.. Enumerable.Range(0, channels).Select(models.BlendOf)];
        var bins = Enumerable.Range(0, channels).Select(channel => models.BinsOf(channel, scan)).ToArray();
        DeepestLow = Array.ConvertAll(bins, own => Math.Log(own.LowBlankCounts / FewestCounts));
        DeepestHigh = Array.ConvertAll(bins, own => Math.Log(own.HighBlankCounts / FewestCounts));
    }

    /// <summary>The materials and the wedge.</summary>
    public DetectorModel Model { get; }

    /// <summary>For each channel, the low bin's line integral beyond which too few counts are left.</summary>
    public double[] DeepestLow { get; }

    public double[] DeepestHigh { get; }

    /// <inheritdoc cref="IDecomposition.Decompose"/>
    public (double FirstMm, double SecondMm) Decompose(int channel, double low, double high)
    {
        var (index, share) = _blends[channel];
        var own = _fits[index].Decompose(low, high);
        if (share == 0)
        {
            return own;
        }

        var next = _fits[index + 1].Decompose(low, high);
        return (double.Lerp(own.FirstMm, next.FirstMm, share), double.Lerp(own.SecondMm, next.SecondMm, share));
    }
}
