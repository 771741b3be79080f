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

    /// <summary>The side of a tile, in cells. A channel's rays meet few of them, so each is worked out when it is first needed.</summary>
    private const int Tile = 2;
    private const int Tiles = (Nodes - 1) / Tile;

    private readonly DetectorModel _model;
    private readonly double[,] _forward;
    private readonly double[,] _estimator;
    private readonly double[] _firstAxis;
    private readonly double[] _secondAxis;
    private readonly (double First, double Second)[,]?[] _errors = new (double, double)[Tiles * Tiles][,];

    public TableDecomposition(DetectorModel model)
    {
        var steps = model.Calibration.Steps;
        var thicknesses = Matrix<double>.Build.DenseOfRowArrays(steps.Select(step => new[] { step.FirstMm, step.SecondMm }));
        var m = thicknesses.QR().Solve(Matrix<double>.Build.DenseOfRowArrays(steps.Select(step => new[] { step.Low, step.High }))).Transpose();

        // With as many bins as materials, the covariance R cancels from (Mᵀ R⁻¹ M)⁻¹ Mᵀ R⁻¹.
        _estimator = m.Inverse().ToArray();
        (_firstAxis, _secondAxis) = (Axis(m[1, 0]), Axis(m[1, 1]));
        _forward = m.ToArray();
        _model = model;
    }

    public (double FirstMm, double SecondMm) Decompose(double low, double high)
    {
        var (first, second) = (_estimator[0, 0] * low + _estimator[0, 1] * high, _estimator[1, 0] * low + _estimator[1, 1] * high);
        var ((i, u), (j, v)) = (Locate(_firstAxis, first), Locate(_secondAxis, second));
        var errors = Volatile.Read(ref _errors[i / Tile * Tiles + j / Tile]) ?? FillTile(i / Tile, j / Tile);
        (i, j) = (i % Tile, j % Tile);
        var (a, b, c, d) = (errors[i, j], errors[i, j + 1], errors[i + 1, j], errors[i + 1, j + 1]);
        return (
            first + double.Lerp(double.Lerp(a.First, b.First, v), double.Lerp(c.First, d.First, v), u),
            second + double.Lerp(double.Lerp(a.Second, b.Second, v), double.Lerp(c.Second, d.Second, v), u));
    }

    /// <summary>Two threads may fill the same tile, with the same values.</summary>
    private (double First, double Second)[,] FillTile(int row, int column)
    {
        var errors = new (double First, double Second)[Tile + 1, Tile + 1];
        for (var i = 0; i <= Tile; i++)
        {
            for (var j = 0; j <= Tile; j++)
            {
                var (first, second) = (_firstAxis[row * Tile + i], _secondAxis[column * Tile + j]);
                var exact = _model.Solve(_forward[0, 0] * first + _forward[0, 1] * second, _forward[1, 0] * first + _forward[1, 1] * second, (0, 0));
                errors[i, j] = (exact.FirstMm - first, exact.SecondMm - second);
            }
        }

        Volatile.Write(ref _errors[row * Tiles + column], errors);
        return errors;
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
