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

    public ParallelProjector(ParallelGeometry geometry, ImageGrid grid, InstructionSet? instructions = null)
        : base(geometry, grid)
    {
        _channelMm = geometry.ChannelMm;
        List<ShearedView> acrossRows = [], acrossColumns = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            var (sin, cos) = double.SinCosPi((double)view / geometry.Views);
            var (sweep, along, across) = Math.Abs(cos) >= Math.Abs(sin) ? (acrossRows, cos, sin) : (acrossColumns, sin, cos);
            sweep.Add(new ShearedView(view, across / along, along * grid.PixelMm / geometry.ChannelMm, (float)(grid.PixelMm / Math.Abs(along))));
        }

        _rows = new Sweep([.. acrossRows], grid.Width, grid.Height, geometry.CentreChannel, instructions ?? ShiftedSum.Fastest);
        _columns = new Sweep([.. acrossColumns], grid.Height, grid.Width, geometry.CentreChannel, instructions ?? ShiftedSum.Fastest);
    }

    public override Sinogram Project(Image image)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Grid, Grid);
        var sinogram = new Sinogram(Geometry.Views, Geometry.Channels);
        _rows.Project(image.Pixels, sinogram);
        using var transposed = new Scratch(image.Pixels.Length);
        Transposition.Add(image.Pixels, Grid.Width, Grid.Width, Grid.Height, transposed.Span, Grid.Height);
        _columns.Project(transposed.Span, sinogram);
        return sinogram;
    }

    public override Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel = ReconstructionKernel.Ramp)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((sinogram.Views, sinogram.Channels), (Geometry.Views, Geometry.Channels));
        var filter = _filters.GetOrAdd(kernel, _ => new RampFilter(Geometry.Channels, kernel, _ => Math.PI / Geometry.Views / _channelMm));
        var image = new Image(Grid);
        using (var rows = new Scratch(_rows.Stride * Grid.Height))
        {
            _rows.BackProject(sinogram, filter, rows.Span);
            for (var y = 0; y < Grid.Height; y++)
            {
                rows.Span.Slice(y * _rows.Stride, Grid.Width).CopyTo(image.Row(y));
            }
        }

        using var columns = new Scratch(_columns.Stride * Grid.Width);
        _columns.BackProject(sinogram, filter, columns.Span);
        Transposition.Add(columns.Span, _columns.Stride, Grid.Height, Grid.Width, image.Pixels, Grid.Width);
        return image;
    }
}
