using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MarNode.Correction.Auto;

/// <summary>The dot products of each pair of some long vectors, which are given a piece at a time.</summary>
/// <param name="count">The number of vectors.</param>
/// <param name="piece">The length of the longest piece: a multiple of the processor's vector.</param>
internal sealed class GramMatrix(int count, int piece)
{
    /// <summary>So many products are summed at once, since each sum waits for its own last step.</summary>
    private const int Block = 5;

    private readonly float[] _rows = new float[(count + Block) * piece];
    private readonly double[,] _sums = new double[count, count + Block];

    /// <summary>The place for the next piece of a vector.</summary>
    public Span<float> Row(int index) => _rows.AsSpan(index * piece, piece);

    /// <summary>Adds the products of the rows' first values, whose number is a multiple of the processor's vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int length)
    {
        ReadOnlySpan<Vector<float>> Vectors(int row) => MemoryMarshal.Cast<float, Vector<float>>(Row(row)[..length]);
        for (var row = 0; row < count; row++)
        {
            for (var column = 0; column <= row; column += Block)
            {
                ReadOnlySpan<Vector<float>> own = Vectors(row), a = Vectors(column), b = Vectors(column + 1);
                ReadOnlySpan<Vector<float>> c = Vectors(column + 2), d = Vectors(column + 3), e = Vectors(column + 4);
                Vector<float> withA = default, withB = default, withC = default, withD = default, withE = default;
                for (var i = 0; i < own.Length; i++)
                {
                    withA += own[i] * a[i];
                    withB += own[i] * b[i];
                    withC += own[i] * c[i];
                    withD += own[i] * d[i];
                    withE += own[i] * e[i];
                }

                _sums[row, column] += Vector.Sum(withA);
                _sums[row, column + 1] += Vector.Sum(withB);
                _sums[row, column + 2] += Vector.Sum(withC);
                _sums[row, column + 3] += Vector.Sum(withD);
                _sums[row, column + 4] += Vector.Sum(withE);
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
}
