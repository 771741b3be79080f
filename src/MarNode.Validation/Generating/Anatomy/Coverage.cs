using System.Numerics;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Validation.Generating.Anatomy;

internal static class Coverage
{
    private const int SamplesPerSide = 4;

    /// <summary>The pixels that a shape touches, each with the share of it that is covered.</summary>
    public static IEnumerable<(int Index, float Share)> Of(Shape shape, ImageGrid grid)
    {
        var (left, right) = Range(shape.Centre.X, grid.Width);
        var (top, bottom) = Range(shape.Centre.Y, grid.Height);
        for (var y = top; y <= bottom; y++)
        {
            for (var x = left; x <= right; x++)
            {
                var inside = 0;
                for (var sample = 0; sample < SamplesPerSide * SamplesPerSide; sample++)
                {
                    var point = new Vector2((float)grid.XMm(x + Within(sample % SamplesPerSide)), (float)grid.YMm(y + Within(sample / SamplesPerSide)));
                    inside += shape.Contains(point) ? 1 : 0;
                }

                if (inside > 0)
                {
                    yield return (y * grid.Width + x, (float)inside / (SamplesPerSide * SamplesPerSide));
                }
            }
        }

        (int First, int Last) Range(float centreMm, int size) => (
            Math.Max(0, (int)((centreMm - shape.Reach) / grid.PixelMm + size / 2.0) - 1),
            Math.Min(size - 1, (int)((centreMm + shape.Reach) / grid.PixelMm + size / 2.0) + 1));
    }

    private static double Within(int sample) => (sample + 0.5) / SamplesPerSide - 0.5;
}
