using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>Projects and back-projects the channels of a <see cref="Band"/>: steep views sweep the rows, and the others the columns.</summary>
internal sealed class BandProjector
{
    private readonly int _pixels;
    private readonly Sweep _rows, _columns;

    public BandProjector(ParallelGeometry geometry, ImageGrid grid, Band band, SweepStyle style, InstructionSet? instructions = null)
    {
        List<ShearedView> acrossRows = [], acrossColumns = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            var (sin, cos) = double.SinCosPi((double)view / geometry.Views);
            var (sweep, along, across, length) = Math.Abs(cos) >= Math.Abs(sin) ? (acrossRows, cos, sin, grid.Width) : (acrossColumns, sin, cos, grid.Height);
            var channelsPerRay = along * grid.PixelMm / geometry.ChannelMm;
            sweep.Add(new ShearedView(view, across / along, channelsPerRay, geometry.CentreChannel - (length - 1) / 2.0 * channelsPerRay, (float)(grid.PixelMm / Math.Abs(along))));
        }

        _pixels = grid.Width * grid.Height;
        _rows = new Sweep(acrossRows, band, grid, columns: false, style, instructions ?? ShiftedSum.Fastest);
        _columns = new Sweep(acrossColumns, band, grid, columns: true, style, instructions ?? ShiftedSum.Fastest);
    }

    public void Project(ReadOnlySpan<float> image, Span<float> channels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Length, _pixels);
        _rows.Project(image, channels);
        _columns.Project(image, channels);
    }

    /// <summary>Sets each pixel to the sum of the rays through it. Channels in the gaps of the band must be zero.</summary>
    public void BackProject(ReadOnlySpan<float> channels, Span<float> image)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Length, _pixels);
        _rows.BackProject(channels, image);
        _columns.BackProject(channels, image);
    }
}
