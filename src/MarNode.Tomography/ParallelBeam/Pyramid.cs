using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>A cubic B-spline pyramid of two levels, the coarse one with a quarter of the pixels a side. Up and down are transposes.</summary>
internal sealed class Pyramid(ImageGrid fine)
{
    public const int Factor = 4;

    private readonly CubicSplines _columns = Splines(fine.Width), _rows = Splines(fine.Height);

    /// <summary>Wide enough for every fine pixel to have its four coarse neighbours.</summary>
    public ImageGrid Coarse { get; } = new(CoarseSize(fine.Width), CoarseSize(fine.Height), Factor * fine.PixelMm);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddEnlarged(Image coarse, Span<float> image)
    {
        using var space = new Workspace();
        var wide = space.TakeUnset(Coarse.Height * fine.Width).Span;
        for (var y = 0; y < Coarse.Height; y++)
        {
            _columns.Interpolate(coarse.Row(y), 0, wide.Slice(y * fine.Width, fine.Width));
        }

        _rows.AddInterpolatedRows(wide, image, fine.Width);
    }

    /// <summary>Each coarse pixel gets the sum, not the mean, of the fine pixels that it covers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(ReadOnlySpan<float> image, Image coarse)
    {
        using var space = new Workspace();
        var wide = space.Take(Coarse.Height * fine.Width).Span;
        _rows.AddGatheredRows(image, wide, fine.Width);
        Array.Clear(coarse.Pixels);
        for (var y = 0; y < Coarse.Height; y++)
        {
            _columns.AddGathered(wide.Slice(y * fine.Width, fine.Width), 0, coarse.Row(y));
        }
    }

    /// <summary>A spline reaches two coarse pixels to either side, and a third covers a size that does not divide.</summary>
    private static int CoarseSize(int size) => size / Factor + 6;

    private static CubicSplines Splines(int size) => new(size, i => (i - (size - 1) / 2.0) / Factor + (CoarseSize(size) - 1) / 2.0);
}
