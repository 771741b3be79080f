using System.Collections.Concurrent;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>Joseph's projector and FBP for parallel beams: steep views sweep the rows, and the others the columns.</summary>
internal sealed class ParallelProjector : Projector
{
    private readonly ConcurrentDictionary<ReconstructionKernel, RampFilter> _filters = new();
    private readonly double _channelMm;
    private readonly Sweep _rows;
    private readonly Sweep _columns;

    /// <param name="geometry">The rays.</param>
    /// <param name="grid">The pixels.</param>
    /// <param name="instructions">The kernel's form, or null for the fastest.</param>
    /// <param name="band">The only rays to project and back-project, or null for all.</param>
    public ParallelProjector(ParallelGeometry geometry, ImageGrid grid, InstructionSet? instructions = null, Band? band = null)
        : base(geometry, grid)
    {
        _channelMm = geometry.ChannelMm;
        band ??= Band.Whole(geometry);
        List<ShearedView> acrossRows = [], acrossColumns = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            var (sin, cos) = double.SinCosPi((double)view / geometry.Views);
            var (sweep, along, across) = Math.Abs(cos) >= Math.Abs(sin) ? (acrossRows, cos, sin) : (acrossColumns, sin, cos);
            sweep.Add(new ShearedView(view, across / along, along * grid.PixelMm / geometry.ChannelMm, (float)(grid.PixelMm / Math.Abs(along)), band.Views[view]));
        }

        _rows = new Sweep([.. acrossRows.OrderBy(view => view.Slope)], grid.Width, grid.Height, geometry.CentreChannel, instructions ?? ShiftedSum.Fastest);
        _columns = new Sweep([.. acrossColumns], grid.Height, grid.Width, geometry.CentreChannel, instructions ?? ShiftedSum.Fastest);
    }

    public override Sinogram Project(Image image)
    {
        var sinogram = new Sinogram(Geometry.Views, Geometry.Channels);
        Project(image, sinogram);
        return sinogram;
    }

    public void Project(Image image, Sinogram sinogram)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Grid, Grid);
        _rows.Project(image.Pixels, sinogram);
        using var transposed = new Scratch(image.Pixels.Length);
        Transposition.Add(image.Pixels, Grid.Width, Grid.Width, Grid.Height, transposed.Span, Grid.Height);
        _columns.Project(transposed.Span, sinogram);
    }

    public override Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel = ReconstructionKernel.Ramp)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((sinogram.Views, sinogram.Channels), (Geometry.Views, Geometry.Channels));
        var filter = _filters.GetOrAdd(kernel, _ => new RampFilter(Geometry.Channels, kernel, _ => Math.PI / Geometry.Views / _channelMm));
        var filtered = new Sinogram(sinogram.Views, sinogram.Channels);
        for (var view = 0; view < sinogram.Views; view++)
        {
            filter.Apply(sinogram.View(view), filtered.View(view));
        }

        var image = new Image(Grid);
        BackProject(filtered, image);
        return image;
    }

    /// <summary>Sets each pixel to the sum of the rays through it.</summary>
    public void BackProject(Sinogram sinogram, Image image)
    {
        using (var rows = new Scratch(_rows.Stride * Grid.Height))
        {
            _rows.BackProject(sinogram, rows.Span);
            for (var y = 0; y < Grid.Height; y++)
            {
                rows.Span.Slice(y * _rows.Stride, Grid.Width).CopyTo(image.Row(y));
            }
        }

        using var columns = new Scratch(_columns.Stride * Grid.Width);
        _columns.BackProject(sinogram, columns.Span);
        Transposition.Add(columns.Span, _columns.Stride, Grid.Height, Grid.Width, image.Pixels, Grid.Width);
    }
}
