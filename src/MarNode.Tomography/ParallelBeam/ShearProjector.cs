using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// Joseph's method for the views that cross an image's lines (its rows, or its columns) at 45° or more. With one ray per pixel
/// of a line, such a view is the sum of the sheared lines, and its back projection is a shifted copy on each line.
/// Both directions take one strip of lines at a time, and share its partial sums, the profiles of a <see cref="ShearPlan"/>,
/// between neighbouring views. That is a hierarchical projection of two levels. Rays and detector channels are then resampled
/// onto each other.
/// </summary>
internal sealed class ShearProjector
{
    private const int StripLines = ShearPlan.StripLines, LineMargin = ShearPlan.LineMargin;

    private static readonly FirFilter HalfPixel = new(SincResampler.Weights(0.5));

    private readonly ShearPlan _plan;
    private readonly Band _band;
    private readonly ShearSampling _sampling;
    private readonly bool _columns;
    private readonly int _length, _lines;
    private readonly InstructionSet _instructions;

    public ShearProjector(
        IEnumerable<ShearedView> views, Band band, ImageGrid grid, bool columns, ShearSampling sampling, InstructionSet instructions)
    {
        _band = band;
        _columns = columns;
        _sampling = sampling;
        _instructions = instructions;
        (_length, _lines) = columns ? (grid.Height, grid.Width) : (grid.Width, grid.Height);
        _plan = new ShearPlan([.. views.OrderBy(view => view.Slope)], band, _length, _lines, sampling.SpreadPixels);
    }

    /// <summary>Sets the band's channels of its views.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(ReadOnlySpan<float> image, Span<float> channels)
    {
        using var space = new Workspace();
        var strip = space.TakeUnset(2 * StripLines * _plan.LineStride).Span;
        var rayBuffer = space.Take(_plan.RayBufferLength).Span;
        var shifts = new Shift[_plan.Views.Length];
        List<(int Start, int Length)> clipped = [];
        for (var s = 0; s < _plan.Strips.Length; s++)
        {
            var (left, right) = _plan.Strips[s] is [] ? (0, 0) : LoadStrip(image, s * StripLines, strip);
            foreach (var (group, segments) in CollectionsMarshal.AsSpan(_plan.Strips[s]))
            {
                Clip(segments, left, right, clipped);
                if (clipped.Count > 0)
                {
                    var inRays = _plan.InRayBuffer(group, s, shifts);
                    FactoredSum.Add(strip, group.InStrip, rayBuffer, inRays, CollectionsMarshal.AsSpan(clipped), _instructions);
                }
            }
        }

        for (var v = 0; v < _plan.Views.Length; v++)
        {
            var (view, (place, firstRay, count)) = (_plan.Views[v], _plan.Slots[v]);
            var rays = rayBuffer.Slice(place + FactoredSum.Margin, count - 2 * FactoredSum.Margin);
            foreach (var (start, end) in _band.Views[view.Index])
            {
                var wanted = channels.Slice(_band.PlaceOf(view.Index, start), end - start);
                var position = view.RayOf(start) - firstRay - FactoredSum.Margin;
                _sampling.ToChannels.Resample(rays, position, 1 / view.ChannelsPerRay, view.StepMm, wanted, _instructions);
            }
        }
    }

    /// <summary>Back-projects its views. The projector of the rows sets the image, and that of the columns adds to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BackProject(ReadOnlySpan<float> channels, Span<float> image)
    {
        using var space = new Workspace();
        var rayBuffer = space.Take(2 * _plan.RayBufferLength).Span;
        for (var v = 0; v < _plan.Views.Length; v++)
        {
            LoadView(v, channels, rayBuffer);
        }

        var strip = space.Take(StripLines * _plan.LineStride).Span;
        var shifts = new Shift[_plan.Views.Length];
        for (var s = 0; s < _plan.Strips.Length; s++)
        {
            foreach (var (group, segments) in CollectionsMarshal.AsSpan(_plan.Strips[s]))
            {
                FactoredSum.Add(rayBuffer, _plan.InRayBuffer(group, s, shifts), strip, group.InStrip, segments, _instructions);
            }

            SaveStrip(strip, s * StripLines, image);
            strip.Clear();
        }
    }

    /// <summary>Leaves out the whole blocks of some segments that lie outside the samples from left to right.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Clip((int Start, int Length)[] segments, int left, int right, List<(int Start, int Length)> clipped)
    {
        clipped.Clear();
        foreach (var (first, length) in segments)
        {
            if (Math.Max(first, left) < Math.Min(first + length, right))
            {
                var start = first + Math.Max(left - first, 0) / ShiftedSum.BlockLength * ShiftedSum.BlockLength;
                clipped.Add((start, ShiftedSum.RoundUp(Math.Min(first + length, right) - start)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadView(int v, ReadOnlySpan<float> channels, Span<float> rayBuffer)
    {
        var (view, (place, firstRay, _)) = (_plan.Views[v], _plan.Slots[v]);
        foreach (var (start, end) in _plan.Rays[v])
        {
            for (var half = 0; half < 2; half++)
            {
                var rays = rayBuffer.Slice(half * _plan.RayBufferLength + place + start - firstRay, end - start);
                var position = view.ChannelOf(start + half / 2.0) - _band.Views[view.Index][0].Start;
                _sampling.ToRays.Resample(channels[_band.PlacesOf(view.Index)], position, view.ChannelsPerRay, 1, rays, _instructions);
            }
        }
    }

    /// <summary>Copies lines with their half pixels, and returns the samples outside which every profile of them is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Left, int Right) LoadStrip(ReadOnlySpan<float> image, int top, Span<float> strip)
    {
        var count = Math.Min(StripLines, _lines - top);
        var stride = _plan.LineStride;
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
                var start = first - ShearPlan.Overhang;
                var end = bits.LastIndexOfAnyExcept(0) + ShearPlan.Overhang;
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
