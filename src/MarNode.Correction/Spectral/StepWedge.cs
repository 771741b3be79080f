using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>The counts of the two bins behind steps of a light and a dense material. One step, or more, has no thickness at all.</summary>
public sealed record StepWedge(AttenuationCurve First, AttenuationCurve Second, IReadOnlyList<(double FirstMm, double SecondMm, double Low, double High)> Rows)
{
    /// <summary>A blank with fewer counts is a transmission or a logarithm, which has lost the ratio of the two bins.</summary>
    private const double FewestBlankCounts = 100;

    /// <summary>The detector channel of each row; null if the rows stand for all channels.</summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>The steps that counted something, as line integrals.</summary>
    /// <exception cref="ProjectionDataException">There is no blank step.</exception>
    public Calibration ToCalibration(double kvp, double lowKev, double highKev, AttenuationCurve water)
    {
        if (Channels is null or [])
        {
            var all = Measure(null, [.. Rows], lowKev, highKev);
            return new Calibration(kvp, all.Bins, First, Second, water, all.Steps);
        }

        var channels = Channels.Zip(Rows).GroupBy(row => row.First, row => row.Second);
        return Calibration.OfChannels(kvp, First, Second, water, channels.Select(rows => Measure(rows.Key, [.. rows], lowKev, highKev)));
    }

    private static ChannelCalibration Measure(int? channel, (double FirstMm, double SecondMm, double Low, double High)[] rows, double lowKev, double highKev)
    {
        var blanks = rows.Where(row => row is { FirstMm: 0, SecondMm: 0 }).ToArray();
        if (blanks.Length == 0 || blanks.Any(blank => Math.Min(blank.Low, blank.High) < FewestBlankCounts))
        {
            var (place, cure) = channel is null ? ("", "") : ($" for channel {channel}", " Leave out the rows of a dead channel.");
            throw new ProjectionDataException(
                $"The step wedge needs a blank step{place}, with both thicknesses 0 and at least {FewestBlankCounts} counts in each bin. Give counts, not transmissions or logarithms.{cure}");
        }

        var bins = new EnergyBins(lowKev, highKev, blanks.Average(blank => blank.Low), blanks.Average(blank => blank.High));
        var steps = rows.Where(row => row is { Low: > 0, High: > 0 })
            .Select(row => new WedgeStep(row.FirstMm, row.SecondMm, Math.Log(bins.LowBlankCounts / row.Low), Math.Log(bins.HighBlankCounts / row.High)));
        return new ChannelCalibration(channel ?? 0, bins, [.. steps.OrderBy(step => (step.FirstMm, step.SecondMm))]);
    }
}
