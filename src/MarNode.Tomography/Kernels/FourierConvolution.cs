using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MarNode.Tomography.Kernels;

/// <summary>
/// Convolves many lines with one symmetric response. The lines lie side by side, so each lane of a vector runs its own FFT, and since
/// the response is real, eight lines travel as real parts and eight as imaginary ones. One instance may serve many threads.
/// </summary>
internal sealed class FourierConvolution
{
    /// <summary>The number of lines is a multiple of this.</summary>
    public const int Lines = 16;

    private readonly int _length;
    private readonly float[] _response;
    private readonly (float Cos, float Sin)[] _twiddles;

    /// <summary>In the bit-reversed order in which <see cref="Forward"/> leaves a spectrum and <see cref="Inverse"/> takes it.</summary>
    private readonly float[] _gains;

    /// <param name="length">The samples of a line.</param>
    /// <param name="reach">The longest distance from a sample that is not zero to one whose result is used.</param>
    /// <param name="response">The response at a distance in samples.</param>
    public FourierConvolution(int length, int reach, Func<int, double> response)
    {
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(length, 2 * reach + 1));
        _length = length;
        _response = [.. Enumerable.Range(0, reach + 1).Select(distance => (float)response(distance))];
        _twiddles = [.. Enumerable.Range(0, size / 2).Select(k => ((float)double.CosPi(2.0 * k / size), (float)-double.SinPi(2.0 * k / size)))];
        var cosines = Enumerable.Range(0, size).Select(k => double.CosPi(2.0 * k / size)).ToArray();
        _gains = new float[size];
        for (int place = 0, frequency = 0; place < size; place++)
        {
            double gain = _response[0];
            for (var distance = 1; distance <= reach; distance++)
            {
                gain += 2.0 * _response[distance] * cosines[(frequency * distance) & (size - 1)];
            }

            _gains[place] = (float)(gain / size);

            // Counts with the bits reversed.
            var bit = size / 2;
            for (; (frequency & bit) != 0; bit /= 2)
            {
                frequency ^= bit;
            }

            frequency |= bit;
        }
    }

    /// <summary>Convolves in place. Sample s of line l is values[s · lines + l].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<float> values, int lines, InstructionSet instructions)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(lines % Lines, 0);
        if (instructions == InstructionSet.Scalar)
        {
            ApplyScalar(values, lines);
            return;
        }

        var buffer = ArrayPool<float>.Shared.Rent(_gains.Length * Lines);
        var work = MemoryMarshal.Cast<float, ComplexLanes>(buffer.AsSpan(0, _gains.Length * Lines));
        var blocks = MemoryMarshal.Cast<float, ComplexLanes>(values);
        var stride = lines / Lines;
        for (var block = 0; block < stride; block++)
        {
            for (var sample = 0; sample < _length; sample++)
            {
                work[sample] = blocks[sample * stride + block];
            }

            work[_length..].Clear();
            Forward(work);
            for (var place = 0; place < work.Length; place++)
            {
                work[place] = new ComplexLanes(work[place].Real * _gains[place], work[place].Imaginary * _gains[place]);
            }

            Inverse(work);
            for (var sample = 0; sample < _length; sample++)
            {
                blocks[sample * stride + block] = work[sample];
            }
        }

        ArrayPool<float>.Shared.Return(buffer);
    }

    private void ApplyScalar(Span<float> values, int lines)
    {
        var sums = new double[_length];
        for (var line = 0; line < lines; line++)
        {
            Array.Clear(sums);
            for (var from = 0; from < _length; from++)
            {
                var value = values[from * lines + line];
                for (var to = Math.Max(0, from - _response.Length + 1); value != 0 && to < Math.Min(_length, from + _response.Length); to++)
                {
                    sums[to] += value * _response[Math.Abs(to - from)];
                }
            }

            for (var to = 0; to < _length; to++)
            {
                values[to * lines + line] = (float)sums[to];
            }
        }
    }

    /// <summary>Decimation in frequency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(Span<ComplexLanes> work)
    {
        for (int half = work.Length / 2, stride = 1; half > 0; half /= 2, stride *= 2)
        {
            for (var start = 0; start < work.Length; start += 2 * half)
            {
                for (var k = 0; k < half; k++)
                {
                    ref var a = ref work[start + k];
                    ref var b = ref work[start + k + half];
                    var (cos, sin) = _twiddles[k * stride];
                    var real = a.Real - b.Real;
                    var imaginary = a.Imaginary - b.Imaginary;
                    a = new ComplexLanes(a.Real + b.Real, a.Imaginary + b.Imaginary);
                    b = new ComplexLanes(real * cos - imaginary * sin, real * sin + imaginary * cos);
                }
            }
        }
    }

    /// <summary>Decimation in time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Inverse(Span<ComplexLanes> work)
    {
        for (int half = 1, stride = work.Length / 2; stride > 0; half *= 2, stride /= 2)
        {
            for (var start = 0; start < work.Length; start += 2 * half)
            {
                for (var k = 0; k < half; k++)
                {
                    ref var a = ref work[start + k];
                    ref var b = ref work[start + k + half];
                    var (cos, sin) = _twiddles[k * stride];
                    var real = b.Real * cos + b.Imaginary * sin;
                    var imaginary = b.Imaginary * cos - b.Real * sin;
                    b = new ComplexLanes(a.Real - real, a.Imaginary - imaginary);
                    a = new ComplexLanes(a.Real + real, a.Imaginary + imaginary);
                }
            }
        }
    }

    private readonly record struct ComplexLanes(Vector256<float> Real, Vector256<float> Imaginary);
}
