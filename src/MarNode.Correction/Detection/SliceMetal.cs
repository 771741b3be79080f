using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Detection;

/// <summary>The metal of one slice, held as runs of pixels so that a whole series' worth stays small.</summary>
public sealed class SliceMetal
{
    private readonly PixelRun[] _runs;

    internal SliceMetal(ImageGrid grid, PixelRun[] runs) => (Grid, _runs, PixelCount) = (grid, runs, runs.Sum(run => run.Length));

    internal ImageGrid Grid { get; }

    public int PixelCount { get; }

    public double AreaMm2 => PixelCount * Grid.PixelMm * Grid.PixelMm;

    internal static SliceMetal Of(Mask metal, ImageGrid grid) => new(grid, [.. metal.Runs()]);

    public Mask ToMask()
    {
        var mask = new Mask(Grid.Width, Grid.Height);
        mask.Add(_runs);
        return mask;
    }
}
