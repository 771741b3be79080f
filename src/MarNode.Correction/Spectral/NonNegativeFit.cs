using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Spectral;

/// <summary>Least squares with no negative coefficient, by the active-set method of Lawson and Hanson (1974).</summary>
internal static class NonNegativeFit
{
    private const double Tolerance = 1e-9;

    public static Vector<double> Solve(Matrix<double> basis, Vector<double> target)
    {
        var norms = basis.ColumnNorms(2).PointwiseMaximum(double.Epsilon);
        var unit = basis.MapIndexed((_, column, value) => value / norms[column]);
        var solution = Vector<double>.Build.Dense(basis.ColumnCount);
        List<int> free = [];
        for (var round = 0; round < 5 * basis.ColumnCount && free.Count < basis.RowCount; round++)
        {
            var gains = unit.TransposeThisAndMultiply(target - unit * solution);
            free.ForEach(column => gains[column] = 0);
            if (gains.Maximum() <= Tolerance * target.L2Norm())
            {
                break;
            }

            free.Add(gains.MaximumIndex());
            while (free.Count > 0 && !Advance(unit, target, solution, free))
            {
            }
        }

        return solution.PointwiseDivide(norms);
    }

    /// <summary>Moves towards the unconstrained fit of the free columns, and says whether it got there before one reached zero.</summary>
    private static bool Advance(Matrix<double> basis, Vector<double> target, Vector<double> solution, List<int> free)
    {
        var goal = Matrix<double>.Build.DenseOfColumnVectors(free.Select(basis.Column)).QR().Solve(target);
        var (reach, blocked) = free.Select((column, i) => (goal[i] < 0 ? solution[column] / (solution[column] - goal[i]) : 1, column)).Min();
        foreach (var (i, column) in free.Index())
        {
            solution[column] = double.Lerp(solution[column], goal[i], reach);
        }

        if (reach < 1)
        {
            solution[blocked] = 0;
            free.Remove(blocked);
            return false;
        }

        return true;
    }
}
