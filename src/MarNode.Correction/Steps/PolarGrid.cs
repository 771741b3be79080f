using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>
/// Cells in rings around a point of an image. What radiates from the point runs straight down a column. Rings start
/// one pixel wide and widen outward, as such streaks do. Lengths are in pixels.
/// </summary>
internal sealed class PolarGrid
{
    public const int Rings = 80, Angles = 384, Cells = Rings * Angles;

    /// <summary>At this radius, rings are twice as wide as at the centre.</summary>
    private const float Widening = 34;

    /// <summary>A cell is the mean of points that lie at most this far apart, so that it averages the noise.</summary>
    private const float PointSpacing = 1.7f;

    /// <summary>Over so many of the outermost rings, what is drawn fades to nothing.</summary>
    private const float FadingRings = 4;

    private readonly Vector2 _centre;
    private readonly int _width;
    private readonly List<Point> _points = [];

    /// <summary>For each cell, where its points end.</summary>
    private readonly int[] _ends = new int[Cells];

    public PolarGrid(Vector2 centre, ImageGrid grid)
    {
        (_centre, _width) = (centre, grid.Width);
        for (var ring = 0; ring < Rings; ring++)
        {
            var along = (int)Math.Ceiling((RadiusOf(ring + 1) - RadiusOf(ring)) / PointSpacing);
            var around = (int)Math.Ceiling(RadiusOf(ring + 1) * float.Tau / Angles / PointSpacing);
            var radii = Enumerable.Range(0, along).Select(step => RadiusOf(ring + (step + 0.5f) / along)).ToArray();
            for (var step = 0; step < Angles * around; step++)
            {
                var (sin, cos) = float.SinCosPi((2f * step + 1) / (Angles * around));
                foreach (var radius in radii)
                {
                    Add(centre + radius * new Vector2(cos, sin), 1f / (along * around), grid.Height);
                }

                _ends[ring * Angles + step / around] = _points.Count;
            }
        }
    }

    /// <summary>Sets each cell to the mean of an image over it. Beyond the image lie zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Average(ReadOnlySpan<float> pixels, Span<float> cells)
    {
        var points = CollectionsMarshal.AsSpan(_points);
        for (int cell = 0, next = 0; cell < Cells; cell++)
        {
            var sum = Vector2.Zero;
            for (; next < _ends[cell]; next++)
            {
                var (pixel, above, below) = points[next];
                sum += above * new Vector2(pixels.Slice(pixel, 2)) + below * new Vector2(pixels.Slice(pixel + _width, 2));
            }

            cells[cell] = sum.X + sum.Y;
        }
    }

    /// <summary>Adds the cells' values to an image, each pixel in its share.</summary>
    public void Draw(ReadOnlySpan<float> cells, ReadOnlySpan<float> shares, Span<float> pixels)
    {
        for (var i = 0; i < pixels.Length; i++)
        {
            var offset = new Vector2(i % _width, i / _width) - _centre;
            var ring = Math.Max(Widening * MathF.Log(1 + offset.Length() / Widening) - 0.5f, 0);
            if (ring < Rings - 1)
            {
                var angle = MathF.Atan2(offset.Y, offset.X) * (Angles / float.Tau) + (Angles - 0.5f);
                var (left, right) = ((int)angle % Angles, ((int)angle + 1) % Angles);
                var rows = cells[((int)ring * Angles)..];
                var value = float.Lerp(
                    float.Lerp(rows[left], rows[right], angle - (int)angle),
                    float.Lerp(rows[Angles + left], rows[Angles + right], angle - (int)angle),
                    ring - (int)ring);
                pixels[i] += shares[i] * Math.Min((Rings - 1 - ring) / FadingRings, 1) * value;
            }
        }
    }

    private static float RadiusOf(float ring) => Widening * (MathF.Exp(ring / Widening) - 1);

    private void Add(Vector2 at, float weight, int height)
    {
        if (at.X >= 0 && at.Y >= 0 && at.X < _width - 1 && at.Y < height - 1)
        {
            var (right, down) = (at.X - (int)at.X, at.Y - (int)at.Y);
            var across = weight * new Vector2(1 - right, right);
            _points.Add(new((int)at.Y * _width + (int)at.X, (1 - down) * across, down * across));
        }
    }

    /// <summary>The first of the four pixels around a point, and the weights of the upper and the lower two.</summary>
    private readonly record struct Point(int Pixel, Vector2 Above, Vector2 Below);
}
