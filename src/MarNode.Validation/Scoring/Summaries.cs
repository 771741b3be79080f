using MarNode.Correction.Steps;
using MarNode.Tomography;
using MathNet.Numerics.Statistics;

namespace MarNode.Validation.Scoring;

/// <summary>Summaries that pass over NaN, which stands for a figure that could not be taken. They are NaN if nothing is left.</summary>
internal static class Summaries
{
    public static IEnumerable<double> In(this Image image, Mask region) => region.Indices().Select(index => (double)image.Pixels[index]);

    public static double Mean(this IEnumerable<double> values) => Known(values).DefaultIfEmpty(double.NaN).Average();

    public static double Rms(this IEnumerable<double> values) => Math.Sqrt(Mean(values.Select(value => value * value)));

    public static double Deviation(this IEnumerable<double> values) => Known(values).PopulationStandardDeviation();

    public static double Median(this IEnumerable<double> values) => Quantile(values, 0.5);

    public static double Quantile(this IEnumerable<double> values, double share) => Known(values).QuantileCustom(share, QuantileDefinition.R7);

    public static double PercentWhere(this IEnumerable<double> values, Func<double, bool> holds) => Mean(Known(values).Select(value => holds(value) ? 100.0 : 0));

    private static IEnumerable<double> Known(IEnumerable<double> values) => values.Where(double.IsFinite);
}
