using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// The views that cross an image's lines (its rows, or its columns) at 45° or more. With one ray per pixel of a line, such a view
/// is a sum of shifted lines, and its back projection is a shifted copy on each line. Both go through the profiles of a
/// <see cref="SweepPlan"/>, one strip of lines at a time.
/// </summary>
internal sealed class Sweep
{
    private const int StripLines = SweepPlan.StripLines, LineMargin = SweepPlan.LineMargin;

    private static readonly Tap[] HalfPixel = [.. SincResampler.Weights(0.5).Select((weight, k) => new Tap(k, weight))];

    private readonly SweepPlan _plan;
    private readonly Band _band;
    private readonly SweepStyle _style;
    private readonly bool _columns;
    private readonly int _length, _lines;
    private readonly InstructionSet _instructions;

    public Sweep(IEnumerable<ShearedView> views, Band band, ImageGrid grid, bool columns, SweepStyle style, InstructionSet instructions)
    {
        (_band, _columns, _style, _instructions) = (band, columns, style, instructions);
        (_length, _lines) = columns ? (grid.Height, grid.Width) : (grid.Width, grid.Height);
        _plan = new SweepPlan([.. views.OrderBy(view => view.Slope)], band, _length, _lines, style.SpreadPixels);
    }

    /// <summary>Sets the band's channels of this sweep's views.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(ReadOnlySpan<float> image, Span<float> channels)
    {
        using var strip = new Scratch(2 * StripLines * _plan.LineStride);
        using var store = new Scratch(_plan.StoreLength);
        var room = new Shift[_plan.Views.Length];
        for (var s = 0; s < _plan.Strips.Length; s++)
        {
            var (left, right) = _plan.Strips[s] is [] ? (0, 0) : LoadStrip(image, s * StripLines, strip.Span);
            foreach (var (bundle, first, last) in CollectionsMarshal.AsSpan(_plan.Strips[s]))
            {
                var (start, end) = (Math.Max(first, left), Math.Min(last, right));
                if (start < end)
                {
                    Relay.Add(strip.Span, bundle.InStrip, store.Span, _plan.InStore(bundle, s, room), start, ShiftedSum.RoundUp(end - start), _instructions);
                }
            }
        }

        for (var v = 0; v < _plan.Views.Length; v++)
        {
            var (view, (place, firstRay, count)) = (_plan.Views[v], _plan.Stores[v]);
            var rays = store.Span.Slice(place + Relay.Margin, count - 2 * Relay.Margin);
            foreach (var (start, end) in _band.Views[view.Index])
            {
                var wanted = channels.Slice(_band.PlaceOf(view.Index, start), end - start);
                _style.ToChannels.Resample(rays, view.RayOf(start) - firstRay - Relay.Margin, 1 / view.ChannelsPerRay, view.StepMm, wanted, _instructions);
            }
        }
    }

    /// <summary>Back-projects this sweep's views. The sweep of the rows sets the image, and that of the columns adds to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BackProject(ReadOnlySpan<float> channels, Span<float> image)
    {
        using var store = new Scratch(2 * _plan.StoreLength);
        for (var v = 0; v < _plan.Views.Length; v++)
        {
            LoadView(v, channels, store.Span);
        }

        using var strip = new Scratch(StripLines * _plan.LineStride);
        var room = new Shift[_plan.Views.Length];
        for (var s = 0; s < _plan.Strips.Length; s++)
        {
            foreach (var (bundle, start, end) in CollectionsMarshal.AsSpan(_plan.Strips[s]))
            {
                Relay.Add(store.Span, _plan.InStore(bundle, s, room), strip.Span, bundle.InStrip, start, ShiftedSum.RoundUp(end - start), _instructions);
            }

            SaveStrip(strip.Span, s * StripLines, image);
            strip.Span.Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadView(int v, ReadOnlySpan<float> channels, Span<float> store)
    {
        var (view, (place, firstRay, _)) = (_plan.Views[v], _plan.Stores[v]);
        foreach (var (start, end) in _plan.Rays[v])
        {
            for (var half = 0; half < 2; half++)
            {
                var rays = store.Slice(half * _plan.StoreLength + place + start - firstRay, end - start);
                _style.ToRays.Resample(channels[_band.PlacesOf(view.Index)], view.ChannelOf(start + half / 2.0) - _band.Views[view.Index][0].Start, view.ChannelsPerRay, 1, rays, _instructions);
            }
        }
    }

    /// <summary>Copies lines with their half pixels, and returns the samples outside which every profile of them is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Left, int Right) LoadStrip(ReadOnlySpan<float> image, int top, Span<float> strip)
    {
        var (count, stride) = (Math.Min(StripLines, _lines - top), _plan.LineStride);
        strip.Clear();
        if (_columns)
        {
            Transposition.Add(image[top..], _lines, count, _length, strip[LineMargin..], stride);
        }

        var (left, right) = (int.MaxValue, int.MinValue);
        for (var line = 0; line < count; line++)
        {
            var whole = strip.Slice(line * stride, stride);
            if (!_columns)
            {
                image.Slice((top + line) * _length, _length).CopyTo(whole[LineMargin..]);
            }

            var bits = MemoryMarshal.Cast<float, int>(whole.Slice(LineMargin, _length));
            if (bits.IndexOfAnyExcept(0) is var first and >= 0)
            {
                var (start, end) = (first - SweepPlan.Overhang, bits.LastIndexOfAnyExcept(0) + SweepPlan.Overhang);
                var half = strip.Slice((StripLines + line) * stride + LineMargin + start, ShiftedSum.RoundUp(end - start));
                ShiftedSum.Add(half, whole[(LineMargin + start - SincResampler.Lead)..], HalfPixel, _instructions);
                (left, right) = (Math.Min(left, start), Math.Max(right, end));
            }
        }

        return (left, right);
    }

    private void SaveStrip(ReadOnlySpan<float> strip, int top, Span<float> image)
    {
        var count = Math.Min(StripLines, _lines - top);
        if (_columns)
        {
            Transposition.Add(strip[LineMargin..], _plan.LineStride, _length, count, image[top..], _lines);
            return;
        }

        for (var line = 0; line < count; line++)
        {
            strip.Slice(line * _plan.LineStride + LineMargin, _length).CopyTo(image[((top + line) * _length)..]);
        }
    }
}
