using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>
/// Cells in rings around a point of an image. What radiates from the point runs straight down a column. Rings start
/// one pixel wide and widen outward, as such streaks do. Lengths are in pixels.
/// </summary>
internal sealed class PolarGrid(Vector2 centre, ImageGrid grid)
{
    public const int Rings = 80, Angles = 384, Cells = Rings * Angles;

    /// <summary>At this radius, rings are twice as wide as at the centre.</summary>
    private const float Widening = 34;

    /// <summary>A cell is the mean of points that lie at most this far apart, so that it averages the noise.</summary>
    private const float PointSpacing = 1.7f;

    /// <summary>Over so many of the outermost rings, what is drawn fades to nothing.</summary>
    private const float FadingRings = 4;

    private const int Sector = 16;

    /// <summary>For each ring, the points of one cell after the other, from the centre.</summary>
    private static readonly Vector2[][] Points = [.. Enumerable.Range(0, Rings).Select(PointsOf)];

    /// <summary>Sets each cell to the mean of an image over it, for one plane after the other. Beyond the image lie zeros.</summary>
    public void Average(ReadOnlySpan<float> planes, Span<float> cells)
    {
        using var space = new Workspace();
        var woven = MemoryMarshal.Cast<float, Vector128<float>>(space.TakeUnset(Vector128<float>.Count * grid.Width * grid.Height).Span);
        for (var first = 0; first < cells.Length / Cells; first += Vector128<float>.Count)
        {
            var count = Math.Min(cells.Length / Cells - first, Vector128<float>.Count);
            Weave(planes.Slice(first * woven.Length, count * woven.Length), woven);
            Average(woven, cells.Slice(first * Cells, count * Cells));
        }
    }

    /// <summary>Adds the cells' values to an image, each pixel in its share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(ReadOnlySpan<float> cells, ReadOnlySpan<float> shares, Span<float> pixels)
    {
        Span<float> rings = new float[grid.Width + Vector<float>.Count], angles = new float[rings.Length];
        for (int y = 0, i = 0; y < grid.Height; y++)
        {
            Locate(y, rings, angles);
            for (var x = 0; x < grid.Width; x++, i++)
            {
                var (ring, angle) = (rings[x], angles[x]);
                if (ring < Rings - 1)
                {
                    var (left, right) = ((int)angle % Angles, ((int)angle + 1) % Angles);
                    var rows = cells[((int)ring * Angles)..];
                    var value = float.Lerp(
                        float.Lerp(rows[left], rows[right], angle - (int)angle),
                        float.Lerp(rows[Angles + left], rows[Angles + right], angle - (int)angle),
                        ring - (int)ring);
                    pixels[i] += shares[i] * float.MinNative((Rings - 1 - ring) / FadingRings, 1) * value;
                }
            }
        }
    }

    private static float RadiusOf(float ring) => Widening * (MathF.Exp(ring / Widening) - 1);

    private static Vector2[] PointsOf(int ring)
    {
        var along = (int)Math.Ceiling((RadiusOf(ring + 1) - RadiusOf(ring)) / PointSpacing);
        var around = Angles * (int)Math.Ceiling(RadiusOf(ring + 1) * float.Tau / Angles / PointSpacing);
        var points = new Vector2[around * along];
        for (var i = 0; i < points.Length; i++)
        {
            var (sin, cos) = float.SinCosPi((2f * (i / along) + 1) / around);
            points[i] = RadiusOf(ring + (i % along + 0.5f) / along) * new Vector2(cos, sin);
        }

        return points;
    }

    /// <summary>Gives each of up to four planes a lane, so that they share the work on each point and its cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Weave(ReadOnlySpan<float> planes, Span<Vector128<float>> woven)
    {
        var (pixels, last) = (woven.Length, planes.Length - woven.Length);
        ReadOnlySpan<float> second = planes.Slice(Math.Min(pixels, last), pixels), third = planes.Slice(Math.Min(2 * pixels, last), pixels);
        for (var i = 0; i < woven.Length; i++)
        {
            woven[i] = Vector128.Create(planes[i], second[i], third[i], planes[last + i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Average(ReadOnlySpan<Vector128<float>> woven, Span<float> cells)
    {
        var (width, last, hub) = (grid.Width, new Vector2(grid.Width - 1, grid.Height - 1), centre);
        for (var turn = 0; turn < Cells; turn++)
        {
            // Sector by sector, so that the next ring finds its pixels in the cache.
            var (ring, angle) = (turn / Sector % Rings, turn / (Sector * Rings) * Sector + turn % Sector);
            var count = Points[ring].Length / Angles;
            Vector128<float> a = default, b = default, c = default, d = default;
            foreach (var point in Points[ring].AsSpan(angle * count, count))
            {
                var at = hub + point;
                if (at.X >= 0 && at.Y >= 0 && at.X < last.X && at.Y < last.Y)
                {
                    var (x, y) = (float.ConvertToIntegerNative<int>(at.X), float.ConvertToIntegerNative<int>(at.Y));
                    var (right, down) = (Vector128.Create(at.X - x), Vector128.Create(at.Y - y));
                    var (left, up, pixel) = (Vector128<float>.One - right, Vector128<float>.One - down, y * width + x);
                    a += left * up * woven[pixel];
                    b += right * up * woven[pixel + 1];
                    c += left * down * woven[pixel + width];
                    d += right * down * woven[pixel + width + 1];
                }
            }

            var means = 1f / count * (a + b + (c + d));
            for (var plane = 0; plane < cells.Length / Cells; plane++)
            {
                cells[plane * Cells + ring * Angles + angle] = means[plane];
            }
        }
    }

    /// <summary>The fractional ring and angle of each pixel in a row. An angle may be one turn too large.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Locate(int y, Span<float> rings, Span<float> angles)
    {
        var down = new Vector<float>(y - centre.Y);
        for (var x = 0; x < grid.Width; x += Vector<float>.Count)
        {
            var across = Vector<float>.Indices + new Vector<float>(x - centre.X);
            var radius = Vector.SquareRoot(across * across + down * down);
            Vector.MaxNative(Widening * Vector.Log(Vector<float>.One + radius / Widening) - new Vector<float>(0.5f), default).CopyTo(rings[x..]);

            // The tangent of a quarter of the angle, where a short series gives the arc to a hundredth of a cell.
            var half = down / (radius + Vector.Abs(across) + new Vector<float>(1e-6f));
            var tangent = half / (Vector<float>.One + Vector.SquareRoot(Vector<float>.One + half * half));
            var square = tangent * tangent;
            var arc = 4 * tangent * (Vector<float>.One - square * (new Vector<float>(1 / 3f) - square * (new Vector<float>(1 / 5f) - square / 7)));
            arc = Vector.ConditionalSelect(Vector.LessThan(across, default), new Vector<float>(float.Pi) - arc, arc);
            (arc * (Angles / float.Tau) + new Vector<float>(Angles - 0.5f)).CopyTo(angles[x..]);
        }
    }
}
