using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography;

/// <summary>
/// FBP of a sinogram that is zero outside a trace, and its transpose, for methods that repeat them. The ramp filter is split in two:
/// its short, sharp part reaches only pixels near the trace's rays, and its long, smooth part is reconstructed on a coarse grid.
/// Rays are passed as one vector, view after view, and images row after row. An instance serves one thread.
/// </summary>
public sealed class TraceProjector
{
    /// <summary>A back projection's transpose is the projection times the channel spacing over the pixel's area.</summary>
    private readonly float _transposeScale;
    private readonly (int View, int Start, int End, int First)[] _runs;
    private readonly Band _band;
    private readonly BandProjector _projector;
    private readonly CoarseGridFbp _smooth;
    private readonly Tap[] _sharpFilter;
    private readonly int _reach;

    public TraceProjector(ParallelGeometry geometry, ImageGrid grid, Mask trace)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(geometry.Views % CoarseViews, 0);
        List<(int View, int Start, int End, int First)> runs = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            foreach (var (start, end) in trace.Runs(view))
            {
                runs.Add((view, start, end, RayCount));
                RayCount += end - start;
            }
        }

        (_transposeScale, _runs) = ((float)(geometry.ChannelMm / (grid.PixelMm * grid.PixelMm)), [.. runs]);
        _sharpFilter = [.. SplitRamp.Sharp(geometry.ChannelMm / grid.PixelMm).Select((value, k) => new Tap(k, (float)(value * Math.PI / geometry.Views / geometry.ChannelMm)))];
        _reach = _sharpFilter.Length / 2;
        _band = Band.Around(trace, _reach);
        _projector = new BandProjector(geometry, grid, _band, ShearSampling.Sharp);
        _smooth = new CoarseGridFbp(geometry, grid, _runs);
    }

    /// <summary>The number of views must be a multiple of this.</summary>
    public static int CoarseViews => CoarseGridFbp.ViewsPerRow;

    public int RayCount { get; }

    /// <summary>The stretches of the trace, each with the place of its first ray in the vector.</summary>
    public IReadOnlyList<(int View, int Start, int End, int First)> Runs => _runs;

    /// <summary>Room for the band, with what the sharp filter reads beyond both ends.</summary>
    private int PaddedLength => _band.Length + 2 * _reach + ShiftedSum.BlockLength;

    /// <summary>Sets the line integrals along the trace's rays.</summary>
    public void Project(ReadOnlySpan<float> image, Span<float> rays)
    {
        using var band = new Scratch(_band.Length);
        _projector.Project(image, band.Span);
        foreach (var (view, start, end, first) in _runs)
        {
            band.Span.Slice(_band.PlaceOf(view, start), end - start).CopyTo(rays[first..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reconstruct(ReadOnlySpan<float> rays, Span<float> image)
    {
        using var band = new Scratch(PaddedLength);
        foreach (var (view, start, end, first) in _runs)
        {
            rays.Slice(first, end - start).CopyTo(band.Span[(_reach + _band.PlaceOf(view, start))..]);
        }

        using var filtered = new Scratch(PaddedLength);
        var done = 0;
        foreach (var (view, start, end, _) in _runs)
        {
            var (from, to) = (Math.Max(done, _band.PlaceOf(view, start) - _reach), _band.PlaceOf(view, end) + _reach);
            if (from < to)
            {
                done = from + ShiftedSum.RoundUp(to - from);
                ShiftedSum.Add(filtered.Span[from..done], band.Span[from..], _sharpFilter);
            }
        }

        _projector.BackProject(filtered.Span, image);
        _smooth.AddReconstruction(rays, image);
    }

    /// <summary>The transpose of <see cref="Reconstruct"/>: how much each ray's streak resembles the image.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(ReadOnlySpan<float> image, Span<float> rays)
    {
        _smooth.Correlate(image, rays);
        using var band = new Scratch(PaddedLength);
        _projector.Project(image, band.Span);
        using var filtered = new Scratch(ShiftedSum.RoundUp(_smooth.Channels));
        foreach (var (view, start, end, first) in _runs)
        {
            var sharp = filtered.Span[..ShiftedSum.RoundUp(end - start)];
            sharp.Clear();
            ShiftedSum.Add(sharp, band.Span[(_band.PlaceOf(view, start) - _reach)..], _sharpFilter);
            TensorPrimitives.MultiplyAddEstimate(sharp[..(end - start)], _transposeScale, rays.Slice(first, end - start), rays.Slice(first, end - start));
        }
    }
}
