using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>Projects and back-projects the channels of a <see cref="Band"/>: steep views sweep the rows, and the others the columns.</summary>
internal sealed class BandProjector
{
    private readonly ImageGrid _grid;
    private readonly Sweep _rows, _columns;

    public BandProjector(ParallelGeometry geometry, ImageGrid grid, Band band, InstructionSet? instructions = null)
    {
        List<ShearedView> acrossRows = [], acrossColumns = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            var (sin, cos) = double.SinCosPi((double)view / geometry.Views);
            var (sweep, along, across, length) = Math.Abs(cos) >= Math.Abs(sin) ? (acrossRows, cos, sin, grid.Width) : (acrossColumns, sin, cos, grid.Height);
            var channelsPerRay = along * grid.PixelMm / geometry.ChannelMm;
            sweep.Add(new ShearedView(view, across / along, channelsPerRay, geometry.CentreChannel - (length - 1) / 2.0 * channelsPerRay, (float)(grid.PixelMm / Math.Abs(along))));
        }

        _grid = grid;
        _rows = new Sweep(acrossRows, band, grid, columns: false, instructions ?? ShiftedSum.Fastest);
        _columns = new Sweep(acrossColumns, band, grid, columns: true, instructions ?? ShiftedSum.Fastest);
    }

    public void Project(Image image, Span<float> channels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Grid, _grid);
        _rows.Project(image.Pixels, channels);
        _columns.Project(image.Pixels, channels);
    }

    /// <summary>Sets each pixel to the sum of the rays through it. Channels in the gaps of the band must be zero.</summary>
    public void BackProject(ReadOnlySpan<float> channels, Image image)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Grid, _grid);
        _rows.BackProject(channels, image.Pixels);
        _columns.BackProject(channels, image.Pixels);
    }
}
