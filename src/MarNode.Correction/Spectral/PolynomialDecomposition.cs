using MathNet.Numerics;

namespace MarNode.Correction.Spectral;

/// <summary>Each thickness as a quadratic in the two line integrals, fitted to the wedge (Chang et al. 2023, equations 8 and 9).</summary>
internal sealed class PolynomialDecomposition(IReadOnlyList<WedgeStep> steps) : IDecomposition
{
    private readonly double[] _first = Coefficients(steps, step => step.FirstMm);
    private readonly double[] _second = Coefficients(steps, step => step.SecondMm);

    public (double FirstMm, double SecondMm) Decompose(double low, double high) => (Evaluate(_first, low, high), Evaluate(_second, low, high));

    /// <summary>The constant term is held at zero. Any other would put matter into every ray through air.</summary>
    private static double[] Coefficients(IReadOnlyList<WedgeStep> steps, Func<WedgeStep, double> thickness) => Fit.MultiDim(
        [.. steps.Select(step => new[] { step.Low, step.High, step.Low * step.Low, step.Low * step.High, step.High * step.High })],
        [.. steps.Select(thickness)],
        method: MathNet.Numerics.LinearRegression.DirectRegressionMethod.QR);

    private static double Evaluate(double[] d, double low, double high) => low * (d[0] + d[2] * low + d[3] * high) + high * (d[1] + d[4] * high);
}
