using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

/// <summary>
/// sum[i] += source(start + i · step), interpolated linearly, where the source is a blend of two lines and keeps its
/// end values beyond its ends. A column of voxels and a column of detector cells see each other in this way, so it is
/// the inner loop of Joseph's projector and of a helix's. Eight neighbouring sums read a short stretch of the source,
/// which is loaded whole and permuted: no gather is needed. An instance serves one thread.
/// </summary>
internal sealed unsafe class StretchedSum(int longestSource, InstructionSet instructions)
{
    /// <summary>A sum's length is a multiple of this, and a line's array goes on for this many floats after it.</summary>
    public const int Lanes = 8;

    /// <summary>With longer steps, most of what is loaded would go unused.</summary>
    private const float LongestVectorStep = 6;

    private readonly float[] _blend = new float[longestSource + 10 * Lanes];
    private readonly bool _isVectorised = instructions != InstructionSet.Scalar && Avx2.IsSupported && Fma.IsSupported;

    public static int RoundUp(int length) => (length + Lanes - 1) / Lanes * Lanes;

    /// <param name="sum">The sums.</param>
    /// <param name="first">One line, with <see cref="Lanes"/> floats of any value after its <paramref name="length"/>.</param>
    /// <param name="second">The other.</param>
    /// <param name="length">The length of both.</param>
    /// <param name="weights">Their factors.</param>
    /// <param name="start">Where the first sum reads.</param>
    /// <param name="step">How much further each next one reads; positive.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(
        Span<float> sum, ReadOnlySpan<float> first, ReadOnlySpan<float> second, int length, (float First, float Second) weights, float start, float step)
    {
        var fits = length > 0 && length <= longestSource && Math.Min(first.Length, second.Length) >= length + Lanes && sum.Length % Lanes == 0;
        if (!fits || !(step > 0) || !float.IsFinite(start + step))
        {
            throw new ArgumentOutOfRangeException(nameof(length));
        }

        if (!_isVectorised || step > LongestVectorStep)
        {
            AddScalar(sum, first, second, length, weights, start, step);
            return;
        }

        fixed (float* to = sum, a = first, b = second, blend = _blend)
        {
            var lowest = Math.Max(float.ConvertToIntegerNative<int>(float.ClampNative(start, 0, length - 1)) - 1, 0);
            var highest = Math.Min(float.ConvertToIntegerNative<int>(float.ClampNative(start + sum.Length * step, 0, length)) + 2, length - 1);
            var weightA = Vector256.Create(weights.First);
            var weightB = Vector256.Create(weights.Second);
            for (nint i = lowest; i <= highest; i += Lanes)
            {
                Fma.MultiplyAdd(weightA, Vector256.Load(a + i), weightB * Vector256.Load(b + i)).Store(blend + i);
            }

            // The last sample's neighbour has no weight, but must be a number.
            blend[length] = 0;
            Stretch(to, sum.Length, blend, length, start, step);
        }
    }

    private static void AddScalar(
        Span<float> sum, ReadOnlySpan<float> first, ReadOnlySpan<float> second, int length, (float First, float Second) weights, float start, float step)
    {
        for (var i = 0; i < sum.Length; i++)
        {
            var position = Math.Clamp(start + i * step, 0, length - 1);
            var below = (int)position;
            var above = Math.Min(below + 1, length - 1);
            var low = weights.First * first[below] + weights.Second * second[below];
            var high = weights.First * first[above] + weights.Second * second[above];
            sum[i] += low + (position - below) * (high - low);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Stretch(float* sum, int count, float* source, int length, float start, float step)
    {
        // How far the last of eight sums may read beyond the first, with room for rounding.
        var reach = float.ConvertToIntegerNative<int>((Lanes - 1) * step + 1.01f);
        var indices = Vector256<float>.Indices;
        var last = Vector256.Create(length - 1f);
        var steps = Vector256.Create(step);
        var starts = Vector256.Create(start);
        for (var end = sum + count; sum < end; sum += Lanes)
        {
            var position = Avx.Min(Avx.Max(Fma.MultiplyAdd(indices, steps, starts), Vector256<float>.Zero), last);
            var below = Avx.ConvertToVector256Int32WithTruncation(position);
            var window = source + (uint)below.ToScalar();
            var places = below - Avx2.BroadcastScalarToVector256(below.GetLower());
            var low = Avx2.PermuteVar8x32(Vector256.Load(window), places);
            var high = Avx2.PermuteVar8x32(Vector256.Load(window + 1), places);
            for (nint offset = Lanes; offset <= reach; offset += Lanes)
            {
                // A permutation reads the low three bits of a place, and a blend reads its sign.
                places -= Vector256.Create(Lanes);
                low = Avx.BlendVariable(Avx2.PermuteVar8x32(Vector256.Load(window + offset), places), low, places.AsSingle());
                high = Avx.BlendVariable(Avx2.PermuteVar8x32(Vector256.Load(window + offset + 1), places), high, places.AsSingle());
            }

            var fraction = position - Avx.ConvertToVector256Single(below);
            Fma.MultiplyAdd(fraction, high - low, low + Vector256.Load(sum)).Store(sum);
            indices += Vector256.Create((float)Lanes);
        }
    }
}
