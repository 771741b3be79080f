using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Spectral;

/// <summary>The A-table method (Chang et al. 2023, equations 10 to 13): a linear maximum-likelihood estimate, and a table of its errors.</summary>
internal sealed class TableDecomposition : IDecomposition
{
    private const int Middle = 80;
    private const int Nodes = 2 * Middle + 1;

    /// <summary>The table reaches thicknesses whose attenuation is this, far beyond what leaves any counts.</summary>
    private const double Reach = 120;

    /// <summary>Below this attenuation the nodes are evenly spaced. Above it they spread, as the errors straighten out.</summary>
    private const double Knee = 0.3;

    private readonly double[,] _estimator;
    private readonly double[] _firstAxis;
    private readonly double[] _secondAxis;
    private readonly (double First, double Second)[,] _errors = new (double, double)[Nodes, Nodes];

    public TableDecomposition(DetectorModel model)
    {
        var steps = model.Calibration.Steps;
        var thicknesses = Matrix<double>.Build.DenseOfRowArrays(steps.Select(step => new[] { step.FirstMm, step.SecondMm }));
        var m = thicknesses.QR().Solve(Matrix<double>.Build.DenseOfRowArrays(steps.Select(step => new[] { step.Low, step.High }))).Transpose();

        // With as many bins as materials, the covariance R cancels from (Mᵀ R⁻¹ M)⁻¹ Mᵀ R⁻¹.
        _estimator = m.Inverse().ToArray();
        (_firstAxis, _secondAxis) = (Axis(m[1, 0]), Axis(m[1, 1]));
        for (var i = 0; i < Nodes; i++)
        {
            for (var j = 0; j < Nodes; j++)
            {
                var (first, second) = (_firstAxis[i], _secondAxis[j]);
                var exact = model.Solve(m[0, 0] * first + m[0, 1] * second, m[1, 0] * first + m[1, 1] * second, (0, 0));
                _errors[i, j] = (exact.FirstMm - first, exact.SecondMm - second);
            }
        }
    }

    public (double FirstMm, double SecondMm) Decompose(double low, double high)
    {
        var (first, second) = (_estimator[0, 0] * low + _estimator[0, 1] * high, _estimator[1, 0] * low + _estimator[1, 1] * high);
        var ((i, u), (j, v)) = (Locate(_firstAxis, first), Locate(_secondAxis, second));
        var (a, b, c, d) = (_errors[i, j], _errors[i, j + 1], _errors[i + 1, j], _errors[i + 1, j + 1]);
        return (
            first + double.Lerp(double.Lerp(a.First, b.First, v), double.Lerp(c.First, d.First, v), u),
            second + double.Lerp(double.Lerp(a.Second, b.Second, v), double.Lerp(c.Second, d.Second, v), u));
    }

    private static double[] Axis(double perMm) => [.. Enumerable.Range(-Middle, Nodes).Select(node => Knee / perMm * Math.Sinh(node * Math.Asinh(Reach / Knee) / Middle))];

    /// <summary>The node below a value and the way from it to the next, which is NaN outside the table.</summary>
    private static (int Node, double Fraction) Locate(double[] axis, double value)
    {
        var found = axis.AsSpan().BinarySearch(value);
        var node = found >= 0 ? found : ~found - 1;
        return node is >= 0 and < Nodes - 1 ? (node, (value - axis[node]) / (axis[node + 1] - axis[node])) : (0, double.NaN);
    }
}
