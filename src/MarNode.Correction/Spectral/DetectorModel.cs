using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Spectral;

/// <summary>
/// What both bins measure behind any two thicknesses (Chang et al. 2023, equation 5): a fitted spectrum for each, and a smooth surface
/// through what no spectrum explains, such as scatter and pile-up. That surface fades beyond the wedge.
/// </summary>
internal sealed class DetectorModel
{
    private const int NewtonSteps = 30;
    private const double Solved = 1e-6;

    /// <summary>The width of the surface's Gaussians as a share of the wedge, and the ridge that keeps it from following noise.</summary>
    private const double SurfaceWidth = 0.3;
    private const double SurfaceRidge = 0.01;

    private readonly (double Low, double High)[] _surface;

    public DetectorModel(Calibration calibration)
    {
        var steps = calibration.Steps;
        (Calibration, ThickestFirstMm, ThickestSecondMm) = (calibration, steps.Max(step => step.FirstMm), steps.Max(step => step.SecondMm));
        (Low, High) = (new BinResponse(calibration, step => step.Low), new BinResponse(calibration, step => step.High));
        var nearness = Matrix<double>.Build.Dense(steps.Count, steps.Count, (a, b) => Nearness(steps[a], steps[b].FirstMm, steps[b].SecondMm) + (a == b ? SurfaceRidge : 0));
        var unexplained = Matrix<double>.Build.DenseOfRowArrays(steps.Select(Unexplained).Select(rest => new[] { rest.Low, rest.High }));
        _surface = [.. nearness.Cholesky().Solve(unexplained).EnumerateRows().Select(row => (row[0], row[1]))];
    }

    public Calibration Calibration { get; }

    public double ThickestFirstMm { get; }

    public double ThickestSecondMm { get; }

    public BinResponse Low { get; }

    public BinResponse High { get; }

    /// <summary>A step's line integrals less those of the fitted spectra.</summary>
    public (double Low, double High) Unexplained(WedgeStep step) =>
        (step.Low - Low.Behind(step.FirstMm, step.SecondMm).Integral, step.High - High.Behind(step.FirstMm, step.SecondMm).Integral);

    public (double Low, double High) BehindWater(double thicknessMm) => (Low.Behind(Calibration.Water, thicknessMm), High.Behind(Calibration.Water, thicknessMm));

    /// <summary>The thicknesses that give these line integrals, searched from a guess, or NaN if none do.</summary>
    public (double FirstMm, double SecondMm) Solve(double low, double high, (double FirstMm, double SecondMm) guess)
    {
        var (firstMm, secondMm) = Newton(low, high, guess);
        foreach (var (i, step) in Calibration.Steps.Index())
        {
            var nearness = Nearness(step, firstMm, secondMm);
            (low, high) = (low - nearness * _surface[i].Low, high - nearness * _surface[i].High);
        }

        return Newton(low, high, (firstMm, secondMm));
    }

    private (double FirstMm, double SecondMm) Newton(double low, double high, (double FirstMm, double SecondMm) at)
    {
        for (var step = 0; step < NewtonSteps && double.IsFinite(at.FirstMm + at.SecondMm); step++)
        {
            var (a, b) = (Low.Behind(at.FirstMm, at.SecondMm), High.Behind(at.FirstMm, at.SecondMm));
            var (missLow, missHigh) = (low - a.Integral, high - b.Integral);
            if (Math.Abs(missLow) + Math.Abs(missHigh) < Solved)
            {
                return at;
            }

            var determinant = a.ByFirst * b.BySecond - a.BySecond * b.ByFirst;
            at = (at.FirstMm + (missLow * b.BySecond - missHigh * a.BySecond) / determinant, at.SecondMm + (missHigh * a.ByFirst - missLow * b.ByFirst) / determinant);
        }

        return (double.NaN, double.NaN);
    }

    private double Nearness(WedgeStep step, double firstMm, double secondMm)
    {
        var (x, y) = ((step.FirstMm - firstMm) / ThickestFirstMm, (step.SecondMm - secondMm) / ThickestSecondMm);
        return Math.Exp(-(x * x + y * y) / (2 * SurfaceWidth * SurfaceWidth));
    }
}
