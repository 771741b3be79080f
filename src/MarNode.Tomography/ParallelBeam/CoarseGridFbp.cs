using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>The smooth part of a <see cref="SplitRamp"/> FBP of a trace, done with fewer views, channels and pixels.</summary>
internal sealed class CoarseGridFbp
{
    /// <summary>This many views make one row of the coarse sinogram: about the pyramid's factor, and odd, so that a row has a middle view.</summary>
    public const int ViewsPerRow = 5;

    private readonly (int View, int Start, int End, int First)[] _runs;
    private readonly Pyramid _pyramid;
    private readonly BandProjector _projector;
    private readonly RampFilter _filter;
    private readonly CubicSplines _splines;
    private readonly Sinogram _sinogram;
    private readonly Image _image;

    /// <summary>The runs of each row, and the channels that they cover. A last row, at half a turn, is the first seen from behind.</summary>
    private readonly (Range Runs, (int Start, int End)[] Channels)[] _rows;

    public CoarseGridFbp(ParallelGeometry geometry, ImageGrid grid, (int View, int Start, int End, int First)[] runs)
    {
        _runs = runs;
        _pyramid = new Pyramid(grid);
        Channels = geometry.Channels;
        var coarseMm = _pyramid.Coarse.PixelMm;
        var reachMm = Math.Max(geometry.CentreChannel, geometry.Channels - geometry.CentreChannel) * geometry.ChannelMm;
        var coarse = new ParallelGeometry(geometry.Views / ViewsPerRow, 2 * (int)(reachMm / coarseMm + 8), coarseMm);
        _projector = new BandProjector(coarse, _pyramid.Coarse, Band.Whole(coarse), ShearSampling.Sharp);
        _filter = new RampFilter(coarse.Channels, distance => SplitRamp.Smooth(distance) * Math.PI / geometry.Views * geometry.ChannelMm / (coarseMm * coarseMm));
        _splines = new CubicSplines(geometry.Channels, channel => geometry.RayOf(0, channel).OffsetMm / coarseMm + coarse.CentreChannel);
        _sinogram = new Sinogram(coarse.Views + 1, coarse.Channels);
        _image = new Image(_pyramid.Coarse);
        _rows = new (Range, (int, int)[])[coarse.Views + 1];
        List<(int Start, int End)> channels = [];
        for (int row = 0, run = 0; row < _rows.Length; row++)
        {
            channels.Clear();
            var first = run;
            for (; run < runs.Length && (runs[run].View + ViewsPerRow / 2) / ViewsPerRow == row; run++)
            {
                channels.Add((runs[run].Start, runs[run].End));
            }

            Ranges.Merge(channels, gap: 0);
            _rows[row] = (first..run, [.. channels]);
        }
    }

    public int Channels { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddReconstruction(ReadOnlySpan<float> rays, Span<float> image)
    {
        using var space = new Workspace();
        var sum = space.Take(Channels).Span;
        Array.Clear(_sinogram.Values);
        for (var row = 0; row < _rows.Length; row++)
        {
            foreach (var (_, start, end, first) in _runs.AsSpan(_rows[row].Runs))
            {
                TensorPrimitives.Add(sum[start..end], rays.Slice(first, end - start), sum[start..end]);
            }

            foreach (var (start, end) in _rows[row].Channels)
            {
                _splines.AddGathered(sum[start..end], start, _sinogram.View(row));
                sum[start..end].Clear();
            }
        }

        var behind = _sinogram.View(_rows.Length - 1);
        behind.Reverse();
        TensorPrimitives.Add(_sinogram.View(0), behind, _sinogram.View(0));
        for (var row = 0; row < _rows.Length - 1; row++)
        {
            _filter.Apply(_sinogram.View(row), _sinogram.View(row), ShiftedSum.Fastest);
        }

        _projector.BackProject(_sinogram.Values, _image.Pixels);
        _pyramid.AddEnlarged(_image, image);
    }

    /// <summary>The transpose of <see cref="AddReconstruction"/>, except that it sets the rays.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(ReadOnlySpan<float> image, Span<float> rays)
    {
        _pyramid.Gather(image, _image);
        TensorPrimitives.Divide(_image.Pixels, (float)_image.PixelMm, _image.Pixels);
        _projector.Project(_image.Pixels, _sinogram.Values);
        _sinogram.View(0).CopyTo(_sinogram.View(_rows.Length - 1));
        _sinogram.View(_rows.Length - 1).Reverse();
        using var space = new Workspace();
        var fine = space.Take(Channels).Span;
        for (var row = 0; row < _rows.Length; row++)
        {
            if (_rows[row].Channels is [_, ..] channels)
            {
                var wanted = _splines.Reach(channels[0].Start, channels[^1].End);
                _filter.Apply(_sinogram.View(row), _sinogram.View(row), wanted, ShiftedSum.Fastest);
            }

            foreach (var (start, end) in _rows[row].Channels)
            {
                _splines.Interpolate(_sinogram.View(row), start, fine[start..end]);
            }

            foreach (var (_, start, end, first) in _runs.AsSpan(_rows[row].Runs))
            {
                fine[start..end].CopyTo(rays[first..]);
            }
        }
    }
}
