using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// The views that cross an image's lines (its rows, or its columns) at 45° or more. With one ray per pixel of a line, such a view
/// is a sum of shifted lines, and its back projection is a shifted copy on each line. Lines and views are held at whole and at
/// half pixels, so that interpolating linearly between the two blurs little.
/// </summary>
internal sealed class Sweep(ShearedView[] views, int length, int lines, double centreChannel, InstructionSet instructions)
{
    /// <summary>How many lines or views are summed at a time: as many as stay in the first-level cache.</summary>
    private const int Batch = 8;

    /// <summary>Zeros on each side of a line, for sums that overhang it.</summary>
    private const int Margin = 2 * ShiftedSum.Granule;

    private static readonly Tap[] HalfPixel = [.. SincResampler.Weights(0.5).Select((weight, k) => new Tap(k, weight))];

    private readonly int _rays = ShiftedSum.RoundUp(length + lines) + 2 * Margin;

    /// <summary>The distance between lines of the buffer that <see cref="BackProject"/> adds to.</summary>
    public int Stride { get; } = ShiftedSum.RoundUp(length);

    private double MiddleRay => (length - 1) / 2.0 + lines / 2 + Margin;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(ReadOnlySpan<float> image, Sinogram sinogram)
    {
        var padded = Stride + 2 * Margin;
        using var strip = new Scratch(Batch * 2 * padded);
        using var sums = new Scratch(views.Length * _rays);
        Span<Tap> taps = stackalloc Tap[2 * Batch];
        for (var top = 0; top < lines; top += Batch)
        {
            var count = Math.Min(Batch, lines - top);
            var (left, right) = LoadStrip(image.Slice(top * length, count * length), strip.Span, padded);
            for (var v = 0; v < views.Length && left < right; v++)
            {
                var (shift, slope) = (RayOfFirstPixel(views[v], top), views[v].Slope);
                var start = left + (int)Math.Min(shift, shift + slope * (count - 1));
                var end = right + (int)Math.Max(shift, shift + slope * (count - 1)) + 1;
                for (var line = 0; line < count; line++)
                {
                    Interpolate(Margin + start - shift - slope * line, line * 2 * padded, padded, taps.Slice(2 * line, 2));
                }

                ShiftedSum.Add(sums.Span.Slice(v * _rays + start, ShiftedSum.RoundUp(end - start)), strip.Span, taps[..(2 * count)], instructions);
            }
        }

        for (var v = 0; v < views.Length; v++)
        {
            var step = 1 / views[v].ChannelsPerRay;
            SincResampler.Resample(sums.Span.Slice(v * _rays, _rays), MiddleRay - centreChannel * step, step, views[v].StepMm, sinogram.View(views[v].Index));
        }
    }

    /// <summary>Filters this sweep's views and adds their back projection to <paramref name="image"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BackProject(Sinogram sinogram, RampFilter filter, Span<float> image)
    {
        using var filtered = new Scratch(sinogram.Channels + 2 * SincResampler.Width);
        using var batch = new Scratch(Batch * 2 * _rays);
        Span<Tap> taps = stackalloc Tap[2 * Batch];
        for (var first = 0; first < views.Length; first += Batch)
        {
            var group = views.AsSpan(first, Math.Min(Batch, views.Length - first));
            for (var v = 0; v < group.Length; v++)
            {
                filter.Apply(sinogram.View(group[v].Index), filtered.Span[SincResampler.Width..]);
                var (top, bottom) = (RayOfFirstPixel(group[v], 0), RayOfFirstPixel(group[v], lines - 1));
                var start = (int)Math.Min(top, bottom);
                var count = (int)Math.Max(top, bottom) + length + 2 - start;
                for (var half = 0; half < 2; half++)
                {
                    var channel = SincResampler.Width + centreChannel + (start + half / 2.0 - MiddleRay) * group[v].ChannelsPerRay;
                    SincResampler.Resample(filtered.Span, channel, group[v].ChannelsPerRay, 1, batch.Span.Slice((2 * v + half) * _rays + start, count));
                }
            }

            for (var line = 0; line < lines; line++)
            {
                for (var v = 0; v < group.Length; v++)
                {
                    Interpolate(RayOfFirstPixel(group[v], line), v * 2 * _rays, _rays, taps.Slice(2 * v, 2));
                }

                ShiftedSum.Add(image.Slice(line * Stride, Stride), batch.Span, taps[..(2 * group.Length)], instructions);
            }
        }
    }

    /// <summary>The two taps that read a line at <paramref name="position"/>, given where its whole and half pixels start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interpolate(double position, int whole, int toHalf, Span<Tap> taps)
    {
        var halves = double.ConvertToIntegerNative<int>(2 * position);
        var fraction = (float)(2 * position - halves);
        taps[0] = new Tap(whole + (halves >> 1) + (halves & 1) * toHalf, 1 - fraction);
        taps[1] = new Tap(whole + ((halves + 1) >> 1) + (~halves & 1) * toHalf, fraction);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RayOfFirstPixel(in ShearedView view, int line) => lines / 2 + Margin + (line - (lines - 1) * 0.5) * view.Slope;

    /// <summary>Copies lines with their half pixels, and returns the range of pixels outside which they are all zero.</summary>
    private (int Left, int Right) LoadStrip(ReadOnlySpan<float> pixels, Span<float> strip, int padded)
    {
        var (left, right) = (length, 0);
        for (var line = 0; line * length < pixels.Length; line++)
        {
            var source = pixels.Slice(line * length, length);
            var whole = strip.Slice(2 * line * padded, padded);
            var half = strip.Slice((2 * line + 1) * padded + Margin - ShiftedSum.Granule, Stride + 2 * ShiftedSum.Granule);
            source.CopyTo(whole[Margin..]);
            half.Clear();
            var bits = MemoryMarshal.Cast<float, int>(source);
            if (bits.IndexOfAnyExcept(0) is var first and >= 0)
            {
                ShiftedSum.Add(half, whole[(Margin - ShiftedSum.Granule - SincResampler.Lead)..], HalfPixel, instructions);
                left = Math.Min(left, first - SincResampler.Width / 2);
                right = Math.Max(right, bits.LastIndexOfAnyExcept(0) + 1 + SincResampler.Width / 2);
            }
        }

        return (left, right);
    }
}
