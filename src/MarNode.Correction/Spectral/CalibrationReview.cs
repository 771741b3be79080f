using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>How well a calibration can be used. Of many channels, the energies are the brightest one's and the errors the worst one's.</summary>
/// <param name="LowMeanKev">The mean energy that the wedge shows the low bin to have.</param>
/// <param name="HighMeanKev">The same for the high bin.</param>
/// <param name="PolynomialErrorMm">The root mean square error of <c>vmi-poly</c> over the steps, as millimetres of water at 100 keV.</param>
/// <param name="TableErrorMm">The same for <c>vmi-atable</c>.</param>
public sealed record CalibrationReview(double LowMeanKev, double HighMeanKev, double PolynomialErrorMm, double TableErrorMm)
{
    private const int Kev = 100;

    /// <exception cref="ProjectionDataException">The calibration cannot be right.</exception>
    public static CalibrationReview Of(Calibration calibration)
    {
        var models = new ChannelModels(calibration);
        return new CalibrationReview(
            models.Brightest.Low.MeanKev,
            models.Brightest.High.MeanKev,
            models.All.Max(model => ErrorMm(model.Calibration, new PolynomialDecomposition(model.Calibration.Steps))),
            models.All.Max(model => ErrorMm(model.Calibration, new TableDecomposition(model))));
    }

    private static double ErrorMm(Calibration calibration, IDecomposition method) => Math.Sqrt(calibration.Steps.Average(step =>
    {
        var (firstMm, secondMm) = method.Decompose(step.Low, step.High);
        var error = (firstMm - step.FirstMm) * calibration.First.At(Kev) + (secondMm - step.SecondMm) * calibration.Second.At(Kev);
        return Math.Pow(error / calibration.Water.At(Kev), 2);
    }));
}
