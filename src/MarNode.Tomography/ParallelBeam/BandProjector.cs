using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>Projects and back-projects the channels of a <see cref="Band"/>: steep views shear the rows, and the others the columns.</summary>
internal sealed class BandProjector
{
    private readonly int _pixels;
    private readonly ShearProjector _rows, _columns;

    public BandProjector(ParallelGeometry geometry, ImageGrid grid, Band band, ShearSampling sampling, InstructionSet? instructions = null)
    {
        List<ShearedView> acrossRows = [], acrossColumns = [];
        for (var view = 0; view < geometry.Views; view++)
        {
            var (sin, cos) = double.SinCosPi((double)view / geometry.Views);
            var crossesRows = Math.Abs(cos) >= Math.Abs(sin);
            var (along, across) = crossesRows ? (cos, sin) : (sin, cos);
            var lineLength = crossesRows ? grid.Width : grid.Height;
            var channelsPerRay = along * grid.PixelMm / geometry.ChannelMm;
            var firstChannel = geometry.CentreChannel - (lineLength - 1) / 2.0 * channelsPerRay;
            var stepMm = (float)(grid.PixelMm / Math.Abs(along));
            (crossesRows ? acrossRows : acrossColumns).Add(new ShearedView(view, across / along, channelsPerRay, firstChannel, stepMm));
        }

        _pixels = grid.Width * grid.Height;
        _rows = new ShearProjector(acrossRows, band, grid, columns: false, sampling, instructions ?? ShiftedSum.Fastest);
        _columns = new ShearProjector(acrossColumns, band, grid, columns: true, sampling, instructions ?? ShiftedSum.Fastest);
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
