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
    private readonly FirFilter _sharpFilter;
    private readonly int _reach;

    public TraceProjector(ParallelGeometry geometry, ImageGrid grid, Mask trace)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(geometry.Views % CoarseViews, 0);
        var runs = trace.Runs();
        _runs = new (int View, int Start, int End, int First)[runs.Count];
        foreach (var (index, run) in runs.Index())
        {
            _runs[index] = (run.Y, run.Start, run.End, RayCount);
            RayCount += run.Length;
        }

        _transposeScale = (float)(geometry.ChannelMm / (grid.PixelMm * grid.PixelMm));
        var sharpRamp = SplitRamp.Sharp(geometry.ChannelMm / grid.PixelMm);
        _sharpFilter = new FirFilter(sharpRamp.Select(value => (float)(value * Math.PI / geometry.Views / geometry.ChannelMm)));
        _reach = sharpRamp.Length / 2;
        _band = Band.Around(geometry, runs, _reach);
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
        using var space = new Workspace();
        var band = space.Take(_band.Length).Span;
        _projector.Project(image, band);
        foreach (var (view, start, end, first) in _runs)
        {
            band.Slice(_band.PlaceOf(view, start), end - start).CopyTo(rays[first..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reconstruct(ReadOnlySpan<float> rays, Span<float> image)
    {
        using var space = new Workspace();
        var band = space.Take(PaddedLength).Span;
        foreach (var (view, start, end, first) in _runs)
        {
            rays.Slice(first, end - start).CopyTo(band[(_reach + _band.PlaceOf(view, start))..]);
        }

        var filtered = space.Take(PaddedLength).Span;
        var done = 0;
        foreach (var (view, start, end, _) in _runs)
        {
            var (from, to) = (Math.Max(done, _band.PlaceOf(view, start) - _reach), _band.PlaceOf(view, end) + _reach);
            if (from < to)
            {
                done = from + ShiftedSum.RoundUp(to - from);
                ShiftedSum.Add(filtered[from..done], band[from..], _sharpFilter, ShiftedSum.Fastest);
            }
        }

        _projector.BackProject(filtered, image);
        _smooth.AddReconstruction(rays, image);
    }

    /// <summary>The transpose of <see cref="Reconstruct"/>: how much each ray's streak resembles the image.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(ReadOnlySpan<float> image, Span<float> rays)
    {
        _smooth.Correlate(image, rays);
        using var space = new Workspace();
        var band = space.Take(PaddedLength).Span;
        _projector.Project(image, band);
        var filtered = space.Take(ShiftedSum.RoundUp(_smooth.Channels)).Span;
        foreach (var (view, start, end, first) in _runs)
        {
            var sharp = filtered[..ShiftedSum.RoundUp(end - start)];
            sharp.Clear();
            ShiftedSum.Add(sharp, band[(_band.PlaceOf(view, start) - _reach)..], _sharpFilter, ShiftedSum.Fastest);
            TensorPrimitives.MultiplyAddEstimate(sharp[..(end - start)], _transposeScale, rays.Slice(first, end - start), rays.Slice(first, end - start));
        }
    }
}
