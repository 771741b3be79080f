using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MarNode.Tomography.Kernels;

/// <summary>Lanczos interpolation over eight samples. Linear interpolation would blur the fine streaks that have to be measured.</summary>
internal static unsafe class SincResampler
{
    public const int Width = 8;

    /// <summary>How many of the samples lie before the one at or below the position.</summary>
    public const int Lead = Width / 2 - 1;

    private const int PhaseBits = 9;
    private const int FractionBits = 32;

    private static readonly float[] Table = [.. Enumerable.Range(0, 1 << PhaseBits).SelectMany(phase => Weights((double)phase / (1 << PhaseBits)))];

    public static float[] Weights(double fraction)
    {
        static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
        var weights = Enumerable.Range(-Lead, Width).Select(k => Sinc(k - fraction) * Sinc((k - fraction) / (Width / 2))).ToArray();
        var total = weights.Sum();
        return Array.ConvertAll(weights, weight => (float)(weight / total));
    }

    /// <summary>samples[i] = gain · source(start + i · step), and zero where the interpolation would reach outside the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Resample(ReadOnlySpan<float> source, double start, double step, float gain, Span<float> samples)
    {
        var (position, stride) = (Fixed(start - Lead) + (1L << (FractionBits - PhaseBits - 1)), Fixed(step));
        var last = source.Length - Width;
        fixed (float* table = Table, first = source)
        {
            for (var i = 0; i < samples.Length; i++, position += stride)
            {
                var index = position >> FractionBits;
                if (index < 0 || index > last)
                {
                    samples[i] = 0;
                    continue;
                }

                var weights = table + ((uint)position >> (FractionBits - PhaseBits)) * Width;
                var products = Vector128.Load(first + index) * Vector128.Load(weights) + Vector128.Load(first + index + 4) * Vector128.Load(weights + 4);
                samples[i] = gain * Vector128.Sum(products);
            }
        }
    }

    private static long Fixed(double value) => (long)Math.Round(value * (1L << FractionBits));
}
