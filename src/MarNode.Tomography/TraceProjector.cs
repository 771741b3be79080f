using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography;

/// <summary>
/// FBP of a sinogram that is zero outside a trace, and its transpose, for methods that repeat them. The ramp filter is split in two:
/// its short, sharp part reaches only pixels near the trace's rays, and its long, smooth part is reconstructed on a coarse grid.
/// Rays are passed as one vector, view after view. An instance serves one thread.
/// </summary>
public sealed class TraceProjector
{
    private readonly ParallelGeometry _geometry, _coarseGeometry;
    private readonly ParallelProjector _band, _coarse;
    private readonly Pyramid _pyramid;
    private readonly RampFilter _smoothFilter;
    private readonly Tap[] _sharpFilter;
    private readonly (int First, float[] Weights)[] _coarseChannels;
    private readonly Sinogram _filtered, _projected, _coarseSinogram;
    private readonly Image _coarseImage;

    public TraceProjector(ParallelGeometry geometry, ImageGrid grid, Mask trace)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(geometry.Views % CoarseViews, 0);
        _geometry = geometry;
        List<(int View, int Start, int End, int First)> runs = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            foreach (var (start, end) in trace.Runs(view))
            {
                runs.Add((view, start, end, RayCount));
                RayCount += end - start;
            }
        }

        Runs = runs;
        _sharpFilter = [.. SplitRamp.Sharp(geometry.ChannelMm / grid.PixelMm).Select((value, k) => new Tap(k, (float)(value * Math.PI / geometry.Views / geometry.ChannelMm)))];
        _band = new ParallelProjector(geometry, grid, band: Band.Around(trace, _sharpFilter.Length / 2));
        _pyramid = new Pyramid(grid);
        var coarseMm = _pyramid.Coarse.PixelMm;
        var reachMm = Math.Max(geometry.CentreChannel, geometry.Channels - geometry.CentreChannel) * geometry.ChannelMm;
        _coarseGeometry = new ParallelGeometry(geometry.Views / CoarseViews, 2 * (int)(reachMm / coarseMm + 8), coarseMm);
        _coarse = new ParallelProjector(_coarseGeometry, _pyramid.Coarse);
        _smoothFilter = new RampFilter(_coarseGeometry.Channels, distance => SplitRamp.Smooth(distance) * Math.PI / geometry.Views * geometry.ChannelMm / (coarseMm * coarseMm));
        _coarseChannels = [.. Enumerable.Range(0, geometry.Channels).Select(channel => Pyramid.Spline(geometry.RayOf(0, channel).OffsetMm / coarseMm + _coarseGeometry.CentreChannel))];
        (_filtered, _projected) = (new Sinogram(geometry.Views, geometry.Channels), new Sinogram(geometry.Views, geometry.Channels));
        (_coarseSinogram, _coarseImage) = (new Sinogram(_coarseGeometry.Views, _coarseGeometry.Channels), new Image(_pyramid.Coarse));
    }

    /// <summary>The number of views must be a multiple of this.</summary>
    public static int CoarseViews => 5;

    public int RayCount { get; }

    /// <summary>The stretches of the trace, each with the place of its first ray in the vector.</summary>
    public IReadOnlyList<(int View, int Start, int End, int First)> Runs { get; }

    /// <summary>The line integrals along the trace's rays.</summary>
    public float[] Project(Image image)
    {
        _band.Project(image, _projected);
        var rays = new float[RayCount];
        foreach (var (view, start, end, first) in Runs)
        {
            _projected.View(view)[start..end].CopyTo(rays.AsSpan(first));
        }

        return rays;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reconstruct(ReadOnlySpan<float> rays, Image image)
    {
        var reach = _sharpFilter.Length / 2;
        foreach (var (view, start, end, _) in Runs)
        {
            _filtered.View(view)[Math.Max(0, start - reach)..Math.Min(_geometry.Channels, end + reach)].Clear();
        }

        Array.Clear(_coarseSinogram.Values);
        foreach (var (view, start, end, first) in Runs)
        {
            var values = rays.Slice(first, end - start);
            AddSharpFiltered(values, start, _filtered.View(view), Math.Max(0, start - reach), Math.Min(_geometry.Channels, end + reach));
            var (row, mirrored) = CoarseRow(view);
            for (var i = 0; i < values.Length; i++)
            {
                var (at, w) = _coarseChannels[start + i];
                for (var k = 0; k < 4; k++)
                {
                    _coarseSinogram[row, mirrored ? _coarseSinogram.Channels - 1 - at - k : at + k] += w[k] * values[i];
                }
            }
        }

        _band.BackProject(_filtered, image);
        FilterCoarse();
        _coarse.BackProject(_coarseSinogram, _coarseImage);
        _pyramid.AddEnlarged(_coarseImage, image);
    }

    /// <summary>The transpose of <see cref="Reconstruct"/>: how much each ray's streak resembles the image.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(Image image, Span<float> rays)
    {
        _band.Project(image, _projected);
        _pyramid.Gather(image, _coarseImage);
        _coarse.Project(_coarseImage, _coarseSinogram);
        FilterCoarse();
        // A back projection's transpose is the projection times the channel spacing over the pixel's area.
        var (sharpScale, smoothScale) = ((float)(_geometry.ChannelMm / Math.Pow(image.PixelMm, 2)), (float)(1 / _coarseGeometry.ChannelMm));
        var reach = _sharpFilter.Length / 2;
        rays.Clear();
        foreach (var (view, start, end, first) in Runs)
        {
            var values = rays.Slice(first, end - start);
            var from = Math.Max(0, start - reach);
            AddSharpFiltered(_projected.View(view)[from..Math.Min(_geometry.Channels, end + reach)], from - start, values, 0, values.Length);
            var (row, mirrored) = CoarseRow(view);
            for (var i = 0; i < values.Length; i++)
            {
                var ((at, w), smooth) = (_coarseChannels[start + i], 0f);
                for (var k = 0; k < 4; k++)
                {
                    smooth += w[k] * _coarseSinogram[row, mirrored ? _coarseSinogram.Channels - 1 - at - k : at + k];
                }

                values[i] = sharpScale * values[i] + smoothScale * smooth;
            }
        }
    }

    /// <summary>target[start..end] += the filtered source, whose first value lies at <paramref name="sourceAt"/> in the target.</summary>
    private void AddSharpFiltered(ReadOnlySpan<float> source, int sourceAt, Span<float> target, int start, int end)
    {
        var length = ShiftedSum.RoundUp(end - start);
        using var buffer = new Scratch(2 * length + _sharpFilter.Length);
        source.CopyTo(buffer.Span[(length + sourceAt - start + _sharpFilter.Length / 2)..]);
        ShiftedSum.Add(buffer.Span[..length], buffer.Span[length..], _sharpFilter);
        TensorPrimitives.Add(target[start..end], buffer.Span[..(end - start)], target[start..end]);
    }

    /// <summary>The nearest coarse view. The one at half a turn is the first, seen from behind.</summary>
    private (int Row, bool Mirrored) CoarseRow(int view) => (view + CoarseViews / 2) / CoarseViews is var row && row < _coarseGeometry.Views ? (row, false) : (0, true);

    private void FilterCoarse()
    {
        for (var view = 0; view < _coarseGeometry.Views; view++)
        {
            _smoothFilter.Apply(_coarseSinogram.View(view), _coarseSinogram.View(view));
        }
    }
}
