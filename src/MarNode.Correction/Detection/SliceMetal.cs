using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Detection;

/// <summary>The metal of one slice, held as runs of pixels so that a whole series' worth stays small.</summary>
public sealed class SliceMetal
{
    private readonly ImageGrid _grid;
    private readonly PixelRun[] _runs;

    internal SliceMetal(ImageGrid grid, PixelRun[] runs) => (_grid, _runs, PixelCount) = (grid, runs, runs.Sum(run => run.Length));

    public int PixelCount { get; }

    public double AreaMm2 => PixelCount * _grid.PixelMm * _grid.PixelMm;

    public Mask ToMask()
    {
        var mask = new Mask(_grid.Width, _grid.Height);
        mask.Add(_runs);
        return mask;
    }
}
