using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>The rows of one view that metal shades. To the steps that inpaint, they are a sinogram with a view for each row.</summary>
internal sealed record TracedRows(int View, int FirstRow, Sinogram Measured, Mask Trace)
{
    /// <summary>A volume's line integrals along the same rays.</summary>
    public Sinogram Project(JosephProjection volume) => Project(volume, Enumerable.Range(0, Measured.Channels));

    /// <summary>The same in the trace and beside it, which is all that inpainting reads.</summary>
    public Sinogram ProjectAtTrace(JosephProjection volume)
    {
        var wanted = new Mask(Measured.Channels, 1);
        Trace.Runs().ForEach(run => wanted.Add(new PixelRun(0, run.Start - 1, run.End + 1)));
        return Project(volume, Enumerable.Range(0, Measured.Channels).Where(channel => wanted[channel]));
    }

    private Sinogram Project(JosephProjection volume, IEnumerable<int> channels)
    {
        var projected = new Sinogram(Measured.Views, Measured.Channels);
        volume.Project(View, FirstRow, projected.Values, channels);
        return projected;
    }
}
