using System.Numerics;
using System.Runtime.CompilerServices;

namespace MarNode.Correction.Auto;

/// <summary>The dot products of each pair of some long vectors, which are given a piece at a time.</summary>
/// <param name="count">The number of vectors.</param>
/// <param name="piece">The length of the longest piece: a multiple of the processor's vector.</param>
internal sealed class GramMatrix(int count, int piece)
{
    /// <summary>Two rows meet four columns at once. That keeps eight sums going, each of which waits for its own last step.</summary>
    private const int Rows = 2, Columns = 4;

    private readonly float[] _rows = new float[(count + Columns) * piece];
    private readonly double[,] _sums = new double[count + Rows, count + Columns];

    /// <summary>The place for the next piece of a vector.</summary>
    public Span<float> Row(int index) => _rows.AsSpan(index * piece, piece);

    /// <summary>Adds the products of the rows' first values, whose number is a multiple of the processor's vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int length)
    {
        for (var row = 0; row < count; row += Rows)
        {
            for (var column = 0; column < row + Rows; column += Columns)
            {
                AddBlock(row, column, length / Vector<float>.Count);
            }
        }
    }

    public double[,] Sums()
    {
        var sums = new double[count, count];
        for (var row = 0; row < count; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                sums[row, column] = sums[column, row] = _sums[row, column];
            }
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock(int row, int column, int vectors)
    {
        Span<Vector<float>> upper = Vectors.First(Row(row), vectors), lower = Vectors.First(Row(row + 1), vectors);
        Span<Vector<float>> a = Vectors.First(Row(column), vectors), b = Vectors.First(Row(column + 1), vectors);
        Span<Vector<float>> c = Vectors.First(Row(column + 2), vectors), d = Vectors.First(Row(column + 3), vectors);
        Vector<float> upperA = default, upperB = default, upperC = default, upperD = default;
        Vector<float> lowerA = default, lowerB = default, lowerC = default, lowerD = default;
        for (var i = 0; i < upper.Length; i++)
        {
            upperA = Vector.MultiplyAddEstimate(upper[i], a[i], upperA);
            lowerA = Vector.MultiplyAddEstimate(lower[i], a[i], lowerA);
            upperB = Vector.MultiplyAddEstimate(upper[i], b[i], upperB);
            lowerB = Vector.MultiplyAddEstimate(lower[i], b[i], lowerB);
            upperC = Vector.MultiplyAddEstimate(upper[i], c[i], upperC);
            lowerC = Vector.MultiplyAddEstimate(lower[i], c[i], lowerC);
            upperD = Vector.MultiplyAddEstimate(upper[i], d[i], upperD);
            lowerD = Vector.MultiplyAddEstimate(lower[i], d[i], lowerD);
        }

        AddSums(row, column, upperA, upperB, upperC, upperD);
        AddSums(row + 1, column, lowerA, lowerB, lowerC, lowerD);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSums(int row, int column, Vector<float> a, Vector<float> b, Vector<float> c, Vector<float> d)
    {
        _sums[row, column] += Vector.Sum(a);
        _sums[row, column + 1] += Vector.Sum(b);
        _sums[row, column + 2] += Vector.Sum(c);
        _sums[row, column + 3] += Vector.Sum(d);
    }
}
