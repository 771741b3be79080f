using System.Buffers;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography;

/// <summary>The filter of FBP as a direct convolution, whose cost falls with the number of channels that are not zero.</summary>
internal sealed class RampFilter
{
    /// <summary>The half-width, in channels, to which a window's impulse response is cut.</summary>
    private const int WindowReach = 16;

    private readonly int _channels;
    private readonly float[] _response;

    /// <param name="channels">The length of a view.</param>
    /// <param name="kernel">The window.</param>
    /// <param name="scale">The factor on the response at a distance in channels. For a plain ramp it is 1 / channel spacing.</param>
    public RampFilter(int channels, ReconstructionKernel kernel, Func<int, double> scale)
        : this(channels, Response(kernel, scale))
    {
    }

    /// <summary>A filter with any symmetric response, given by distance in channels.</summary>
    public RampFilter(int channels, Func<int, double> response)
    {
        _channels = channels;
        _response = new float[2 * channels + ShiftedSum.BlockLength];
        for (var distance = 0; distance < channels; distance++)
        {
            _response[channels - 1 + distance] = _response[channels - 1 - distance] = (float)response(distance);
        }
    }

    /// <summary>The windowed ramp at a distance in channels, times <paramref name="scale"/>.</summary>
    public static Func<int, double> Response(ReconstructionKernel kernel, Func<int, double> scale) => Windowed(WindowResponse(kernel), scale);

    /// <summary>Filters one view. <paramref name="filtered"/> may be the view itself.</summary>
    public void Apply(ReadOnlySpan<float> view, Span<float> filtered, InstructionSet instructions) => Apply(view, filtered, .., instructions);

    /// <summary>The same, but it sets only the wanted channels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<float> view, Span<float> filtered, Range wanted, InstructionSet instructions)
    {
        var (first, length) = wanted.GetOffsetAndLength(_channels);
        var taps = ArrayPool<Tap>.Shared.Rent(_channels);
        var buffer = ArrayPool<float>.Shared.Rent(ShiftedSum.RoundUp(_channels));
        var count = 0;
        for (var channel = 0; channel < _channels; channel++)
        {
            if (view[channel] != 0)
            {
                taps[count++] = new Tap(_channels - 1 - channel + first, view[channel]);
            }
        }

        var sum = buffer.AsSpan(0, ShiftedSum.RoundUp(length));
        sum.Clear();
        ShiftedSum.Add(sum, _response, taps.AsSpan(0, count), instructions);
        sum[..length].CopyTo(filtered[first..]);
        ArrayPool<float>.Shared.Return(buffer);
        ArrayPool<Tap>.Shared.Return(taps);
    }

    /// <summary>The band-limited ramp at unit spacing (Kak and Slaney, chapter 3).</summary>
    private static double Ramp(int distance) => distance == 0 ? 0.25 : distance % 2 == 0 ? 0 : -1 / (Math.PI * Math.PI * distance * distance);

    private static Func<int, double> Windowed(double[] window, Func<int, double> scale) =>
        distance => scale(distance) * window.Select((weight, k) => weight * Ramp(distance - k + window.Length / 2)).Sum();

    private static double[] WindowResponse(ReconstructionKernel kernel) => kernel switch
    {
        ReconstructionKernel.Ramp => [1],
        // The Hann window, and the Shepp-Logan window.
        ReconstructionKernel.Soft => [0.25, 0.5, 0.25],
        ReconstructionKernel.Standard => InverseTransform(frequency => double.SinPi(frequency) / (Math.PI * frequency)),
        // Like a bone kernel, it lifts the middle frequencies and rolls off before the highest.
        ReconstructionKernel.Sharp => InverseTransform(frequency =>
            (1 + 1.2 * Math.Pow(double.SinPi(2 * frequency), 2)) * Math.Sqrt(double.CosPi(0.9 * frequency))),
        _ => throw new ArgumentOutOfRangeException(nameof(kernel)),
    };

    private static double[] InverseTransform(Func<double, double> gain)
    {
        const int steps = 256;
        var frequencies = Enumerable.Range(0, steps).Select(step => (step + 0.5) / (2 * steps)).ToArray();
        var distances = Enumerable.Range(-WindowReach, 2 * WindowReach + 1);
        var response = distances.Select(k => frequencies.Sum(f => gain(f) * double.CosPi(2 * f * k))).ToArray();
        var total = response.Sum();
        return Array.ConvertAll(response, value => value / total);
    }
}
