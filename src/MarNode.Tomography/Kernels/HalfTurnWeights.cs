using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MarNode.Tomography.Kernels;

/// <summary>Shares a column of voxels among the half turns of a helix that see it from one direction.</summary>
internal static class HalfTurnWeights
{
    /// <summary>Rays count in full over the inner 70% of the detector's height (Stierstorfer's Q), and fade out over the rest.</summary>
    private const float Steepness = 1 / (1 - 0.7f);

    /// <summary>Keeps 0 / 0 from a voxel that no ray sees.</summary>
    private const float Tiny = 1e-20f;

    /// <summary>Adds to each sum its value, times the own weight over all weights, and clears the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Move(Span<float> values, Span<float> sums, Sight own, ReadOnlySpan<Sight> others, InstructionSet instructions)
    {
        if (instructions == InstructionSet.Scalar)
        {
            MoveScalar(values, sums, own, others);
            return;
        }

        var from = MemoryMarshal.Cast<float, Vector256<float>>(values);
        var to = MemoryMarshal.Cast<float, Vector256<float>>(sums);
        var slices = Vector256<float>.Indices;
        for (var i = 0; i < from.Length; i++)
        {
            var weight = Weight(slices, own);
            var total = weight + Vector256.Create(Tiny);
            foreach (var other in others)
            {
                total += Weight(slices, other);
            }

            to[i] += from[i] * weight / total;
            from[i] = Vector256<float>.Zero;
            slices += Vector256.Create((float)Vector256<float>.Count);
        }
    }

    private static void MoveScalar(Span<float> values, Span<float> sums, Sight own, ReadOnlySpan<Sight> others)
    {
        for (var slice = 0; slice < values.Length; slice++)
        {
            var total = Weight(slice, own) + Tiny;
            foreach (var other in others)
            {
                total += Weight(slice, other);
            }

            sums[slice] += values[slice] * Weight(slice, own) / total;
            values[slice] = 0;
        }
    }

    /// <summary>A cubic stands in for the paper's cos², from which it differs by 0.01 at most.</summary>
    private static float Weight(float slice, Sight sight)
    {
        var rise = Math.Clamp(Steepness - Math.Abs(slice - sight.Middle) * (sight.PerHalfHeight * Steepness), 0, 1);
        return rise * rise * (3 - 2 * rise);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Weight(Vector256<float> slices, Sight sight)
    {
        var line = Vector256.Create(Steepness) - Vector256.Abs(slices - Vector256.Create(sight.Middle)) * (sight.PerHalfHeight * Steepness);
        var rise = Vector256.ClampNative(line, Vector256<float>.Zero, Vector256<float>.One);
        return rise * rise * (Vector256.Create(3f) - rise - rise);
    }

    /// <summary>The part of a column that one half turn sees.</summary>
    /// <param name="Middle">The fractional slice that the detector's middle sees.</param>
    /// <param name="PerHalfHeight">1 over the slices from there to where the weight is 0.</param>
    internal readonly record struct Sight(float Middle, float PerHalfHeight);
}
