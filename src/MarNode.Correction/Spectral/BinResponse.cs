using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Spectral;

/// <summary>
/// The few lines of energy that together pass the step wedge as one bin was measured to. Unlike a polynomial, such a spectrum
/// stays physical far beyond the wedge.
/// </summary>
internal sealed class BinResponse
{
    private const int KevStep = 2;
    private const int SoftestKev = 16;

    /// <summary>A step's error is taken as this, plus the noise of a long exposure.</summary>
    private const double RelativeError = 1e-3;
    private const double LongExposureCounts = 1e9;

    private readonly (double Share, double First, double Second, int Kev)[] _lines;

    public BinResponse(Calibration calibration, Func<WedgeStep, double> measured)
    {
        var highest = (int)Math.Min(calibration.Kvp, AttenuationCurve.HighestKev);
        var energies = Enumerable.Range(0, (highest - SoftestKev) / KevStep + 1).Select(step => highest - step * KevStep).ToArray();
        var steps = calibration.Steps;
        var weights = Vector<double>.Build.Dense(steps.Count, row => 1 / Math.Sqrt(RelativeError * RelativeError + Math.Exp(measured(steps[row])) / LongExposureCounts));
        var passed = Matrix<double>.Build.Dense(steps.Count, energies.Length, (row, line) =>
            weights[row] * Math.Exp(measured(steps[row]) - steps[row].FirstMm * calibration.First.At(energies[line]) - steps[row].SecondMm * calibration.Second.At(energies[line])));
        var shares = NonNegativeFit.Solve(passed, weights);
        var total = shares.Sum();
        _lines = [.. energies.Select((kev, line) => (Share: shares[line] / total, calibration.First.At(kev), calibration.Second.At(kev), kev)).Where(line => line.Share > 0)];
    }

    public double MeanKev => _lines.Sum(line => line.Share * line.Kev);

    /// <summary>The line integral behind two thicknesses, and its derivative by each.</summary>
    public (double Integral, double ByFirst, double BySecond) Behind(double firstMm, double secondMm)
    {
        var (passed, first, second) = (0.0, 0.0, 0.0);
        foreach (var line in _lines)
        {
            var share = line.Share * Math.Exp(-firstMm * line.First - secondMm * line.Second);
            (passed, first, second) = (passed + share, first + share * line.First, second + share * line.Second);
        }

        return (-Math.Log(passed), first / passed, second / passed);
    }

    public double Behind(AttenuationCurve material, double thicknessMm) => -Math.Log(_lines.Sum(line => line.Share * Math.Exp(-thicknessMm * material.At(line.Kev))));
}
