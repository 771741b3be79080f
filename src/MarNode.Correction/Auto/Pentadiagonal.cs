using System.Runtime.CompilerServices;

namespace MarNode.Correction.Auto;

/// <summary>A symmetric matrix with two bands beside its diagonal. <c>First[i]</c> couples i with i − 1, and <c>Second[i]</c> with i − 2.</summary>
internal sealed record Pentadiagonal(float[] Diagonal, float[] First, float[] Second)
{
    /// <summary>Σ scale²·(level·v² + slope·v′² + curvature·v″²) along runs of values that are zero beyond their ends.</summary>
    public static Pentadiagonal Penalty(IEnumerable<int> runLengths, float[] scale, float level, float slope, float curvature)
    {
        var matrix = new Pentadiagonal(new float[scale.Length], new float[scale.Length], new float[scale.Length]);
        var i = 0;
        foreach (var length in runLengths)
        {
            for (var place = 0; place < length; place++, i++)
            {
                matrix.Diagonal[i] = scale[i] * scale[i] * (level + 2 * slope + 6 * curvature);
                matrix.First[i] = place > 0 ? -scale[i] * scale[i - 1] * (slope + 4 * curvature) : 0;
                matrix.Second[i] = place > 1 ? scale[i] * scale[i - 2] * curvature : 0;
            }
        }

        return matrix;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(float[] vector, float[] product)
    {
        for (var i = 0; i < vector.Length; i++)
        {
            product[i] = Diagonal[i] * vector[i];
            if (i > 1)
            {
                product[i] += Second[i] * vector[i - 2];
                product[i - 2] += Second[i] * vector[i];
            }

            if (i > 0)
            {
                product[i] += First[i] * vector[i - 1];
                product[i - 1] += First[i] * vector[i];
            }
        }
    }

    /// <summary>The factors L·D·Lᵀ of this + weight · other, with 1/D on the diagonal. Wide runs are too ill-conditioned for single precision here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Pentadiagonal FactorSum(Pentadiagonal other, float weight)
    {
        var factors = new Pentadiagonal(new float[Diagonal.Length], new float[Diagonal.Length], new float[Diagonal.Length]);
        double inverse1 = 0, inverse2 = 0, lower = 0;
        for (var i = 0; i < Diagonal.Length; i++)
        {
            var second = Second[i] + (double)weight * other.Second[i];
            var first = First[i] + (double)weight * other.First[i] - second * lower;
            var pivot = Diagonal[i] + (double)weight * other.Diagonal[i] - first * first * inverse1 - second * second * inverse2;
            lower = first * inverse1;
            (factors.Diagonal[i], factors.First[i], factors.Second[i]) = ((float)(1 / pivot), (float)lower, (float)(second * inverse2));
            (inverse1, inverse2) = (1 / pivot, inverse1);
        }

        return factors;
    }

    /// <summary>Solves with the factors from <see cref="FactorSum"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(float[] right, float[] solution)
    {
        float one = 0, two = 0;
        for (var i = 0; i < right.Length; i++)
        {
            (one, two) = (right[i] - Second[i] * two - First[i] * one, one);
            solution[i] = one * Diagonal[i];
        }

        (one, two) = (0, 0);
        for (var i = right.Length - 1; i >= 0; i--)
        {
            var value = solution[i] -= one;
            (one, two) = (two + First[i] * value, Second[i] * value);
        }
    }
}
