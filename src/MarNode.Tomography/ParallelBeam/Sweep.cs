using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// The views that cross an image's lines (its rows, or its columns) at 45° or more. With one ray per pixel of a line, such a view
/// is a sum of shifted lines, and its back projection is a shifted copy on each line. Lines and views are held at whole and at
/// half pixels, so that interpolating linearly between the two blurs little.
/// </summary>
internal sealed class Sweep
{
    /// <summary>How many lines or views are summed at a time: as many as stay in the first-level cache.</summary>
    private const int Batch = 8;

    /// <summary>Zeros on each side of a line, for sums that overhang it.</summary>
    private const int Margin = 3 * ShiftedSum.Granule;

    /// <summary>Positions are fixed-point numbers with this many bits for the fraction of a half pixel.</summary>
    private const int FractionBits = 24;
    private const long Pixel = 2L << FractionBits;

    private static readonly Tap[] HalfPixel = [.. SincResampler.Weights(0.5).Select((weight, k) => new Tap(k, weight))];

    private readonly ShearedView[] _views;
    private readonly int _length, _lines, _rayCount;
    private readonly double _centreChannel, _middleRay;
    private readonly InstructionSet _instructions;

    /// <summary>Per view: the ray through the first pixel of the first line, its change per line, and the rays of its channels.</summary>
    private readonly (long Origin, long Slope, (int Start, int End)[] Rays)[] _shears;

    /// <summary>Per batch of views, the rays that any of them needs.</summary>
    private readonly (int Start, int End)[][] _batchRays;

    public Sweep(ShearedView[] views, int length, int lines, double centreChannel, InstructionSet instructions)
    {
        (_views, _length, _lines, _centreChannel, _instructions) = (views, length, lines, centreChannel, instructions);
        Stride = ShiftedSum.RoundUp(length) + ShiftedSum.Granule;
        _rayCount = ShiftedSum.RoundUp(length + lines) + 3 * Margin;
        _middleRay = (length - 1) / 2.0 + lines / 2 + Margin;
        _shears = Array.ConvertAll(views, view =>
        {
            var origin = lines / 2 + Margin - (lines - 1) / 2.0 * view.Slope;
            return ((long)(origin * Pixel), (long)(view.Slope * Pixel), Band.Merge(view.Channels.Select(range => RaysOf(view, range)), ShiftedSum.Granule));
        });
        _batchRays = [.. _shears.Chunk(Batch).Select(batch => Band.Merge(batch.SelectMany(shear => shear.Rays), ShiftedSum.Granule))];
    }

    /// <summary>The distance between lines of the buffer that <see cref="BackProject"/> adds to.</summary>
    public int Stride { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(ReadOnlySpan<float> image, Sinogram sinogram)
    {
        var padded = Stride + 2 * Margin;
        using var strip = new Scratch(Batch * 2 * padded);
        using var sums = new Scratch(_views.Length * _rayCount);
        Span<Tap> taps = stackalloc Tap[2 * Batch];
        for (var top = 0; top < _lines; top += Batch)
        {
            var count = Math.Min(Batch, _lines - top);
            var (left, right) = LoadStrip(image.Slice(top * _length, count * _length), strip.Span, padded);
            for (var v = 0; v < _views.Length && left < right; v++)
            {
                var (origin, slope, rays) = _shears[v];
                var (first, last) = (origin + top * slope, origin + (top + count - 1) * slope);
                foreach (var range in rays)
                {
                    var start = Math.Max(range.Start, left + Whole(Math.Min(first, last)));
                    var end = Math.Min(range.End, right + Whole(Math.Max(first, last)) + 1);
                    if (start < end)
                    {
                        for (var line = 0; line < count; line++)
                        {
                            Interpolate((Margin + start) * Pixel - first - line * slope, line * 2 * padded, padded, taps.Slice(2 * line, 2));
                        }

                        ShiftedSum.Add(sums.Span.Slice(v * _rayCount + start, ShiftedSum.RoundUp(end - start)), strip.Span, taps[..(2 * count)], _instructions);
                    }
                }
            }
        }

        for (var v = 0; v < _views.Length; v++)
        {
            var (view, step) = (_views[v], 1 / _views[v].ChannelsPerRay);
            foreach (var (start, end) in view.Channels)
            {
                SincResampler.Resample(sums.Span.Slice(v * _rayCount, _rayCount), _middleRay + (start - _centreChannel) * step, step, view.StepMm, sinogram.View(view.Index)[start..end]);
            }
        }
    }

    /// <summary>Adds the back projection of this sweep's views to <paramref name="image"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BackProject(Sinogram sinogram, Span<float> image)
    {
        using var channels = new Scratch(sinogram.Channels + 2 * SincResampler.Width);
        using var batch = new Scratch(Batch * 2 * _rayCount);
        Span<Tap> taps = stackalloc Tap[2 * Batch];
        for (var first = 0; first < _views.Length; first += Batch)
        {
            var shears = _shears.AsSpan(first, Math.Min(Batch, _views.Length - first));
            batch.Span.Clear();
            for (var v = 0; v < shears.Length; v++)
            {
                sinogram.View(_views[first + v].Index).CopyTo(channels.Span[SincResampler.Width..]);
                LoadView(first + v, channels.Span, batch.Span.Slice(2 * v * _rayCount, 2 * _rayCount));
            }

            for (var line = 0; line < _lines; line++)
            {
                var (least, most) = (long.MaxValue, long.MinValue);
                for (var v = 0; v < shears.Length; v++)
                {
                    var shift = shears[v].Origin + line * shears[v].Slope;
                    (least, most) = (Math.Min(least, shift), Math.Max(most, shift));
                    Interpolate(shift, v * 2 * _rayCount, _rayCount, taps.Slice(2 * v, 2));
                }

                var done = 0;
                foreach (var range in _batchRays[first / Batch])
                {
                    var (start, end) = (Math.Max(done, range.Start - Whole(most) - 1), Math.Min(_length, range.End - Whole(least)));
                    if (start < end)
                    {
                        done = start + ShiftedSum.RoundUp(end - start);
                        ShiftedSum.Add(image[(line * Stride + start)..(line * Stride + done)], batch.Span[start..], taps[..(2 * shears.Length)], _instructions);
                    }
                }
            }
        }
    }

    private static int Whole(long position) => (int)(position >> (FractionBits + 1));

    /// <summary>The two taps that read a line at <paramref name="position"/>, given where its whole and half pixels start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interpolate(long position, int whole, int toHalf, Span<Tap> taps)
    {
        var halves = (int)(position >> FractionBits);
        var fraction = ((int)position & ((1 << FractionBits) - 1)) * (1f / (1 << FractionBits));
        taps[0] = new Tap(whole + (halves >> 1) + (halves & 1) * toHalf, 1 - fraction);
        taps[1] = new Tap(whole + ((halves + 1) >> 1) + (~halves & 1) * toHalf, fraction);
    }

    /// <summary>The rays that interpolation ties to a range of channels, as far as they meet the image.</summary>
    private (int Start, int End) RaysOf(ShearedView view, (int Start, int End) channels)
    {
        var (a, b) = ((channels.Start - _centreChannel) / view.ChannelsPerRay, (channels.End - 1 - _centreChannel) / view.ChannelsPerRay);
        var reach = SincResampler.Width / 2 * Math.Max(1, Math.Abs(1 / view.ChannelsPerRay));
        var image = (_length + _lines * Math.Abs(view.Slope)) / 2 + SincResampler.Width;
        return ((int)(_middleRay + Math.Max(Math.Min(a, b) - reach, -image)), (int)(_middleRay + Math.Min(Math.Max(a, b) + reach, image)) + 1);
    }

    private void LoadView(int v, ReadOnlySpan<float> channels, Span<float> wholeAndHalf)
    {
        var step = _views[v].ChannelsPerRay;
        foreach (var (start, end) in _shears[v].Rays)
        {
            for (var half = 0; half < 2; half++)
            {
                var channel = SincResampler.Width + _centreChannel + (start + half / 2.0 - _middleRay) * step;
                SincResampler.Resample(channels, channel, step, 1, wholeAndHalf.Slice(half * _rayCount + start, end - start));
            }
        }
    }

    /// <summary>Copies lines with their half pixels, and returns the range of pixels outside which they are all zero.</summary>
    private (int Left, int Right) LoadStrip(ReadOnlySpan<float> pixels, Span<float> strip, int padded)
    {
        var (left, right) = (_length, 0);
        for (var line = 0; line * _length < pixels.Length; line++)
        {
            var source = pixels.Slice(line * _length, _length);
            var whole = strip.Slice(2 * line * padded, padded);
            var half = strip.Slice((2 * line + 1) * padded + Margin - ShiftedSum.Granule, Stride + ShiftedSum.Granule);
            source.CopyTo(whole[Margin..]);
            half.Clear();
            var bits = MemoryMarshal.Cast<float, int>(source);
            if (bits.IndexOfAnyExcept(0) is var first and >= 0)
            {
                ShiftedSum.Add(half, whole[(Margin - ShiftedSum.Granule - SincResampler.Lead)..], HalfPixel, _instructions);
                left = Math.Min(left, first - SincResampler.Width / 2);
                right = Math.Max(right, bits.LastIndexOfAnyExcept(0) + 1 + SincResampler.Width / 2);
            }
        }

        return (left, right);
    }
}
