using System.Numerics;
using System.Runtime.Intrinsics;

namespace MarNode.Simulation.Shapes;

/// <summary>A simple polygon, convex or not.</summary>
internal sealed class Polygon : Shape
{
    private const float SmoothEdgeMm = 4;

    private readonly Vector2[] _corners;

    // The corners again, closed and padded with the first one to whole vectors.
    private readonly float[] _x;
    private readonly float[] _y;

    public Polygon(IEnumerable<Vector2> corners)
    {
        _corners = [.. corners];
        var closed = _corners.Concat(Enumerable.Repeat(_corners[0], Vector128<float>.Count + 1)).ToArray();
        (_x, _y) = ([.. closed.Select(corner => corner.X)], [.. closed.Select(corner => corner.Y)]);
        Centre = (_corners.Aggregate(Vector2.Min) + _corners.Aggregate(Vector2.Max)) / 2;
        Reach = _corners.Max(corner => Vector2.Distance(corner, Centre));
    }

    public override Vector2 Centre { get; }

    public override float Reach { get; }

    /// <summary>A rectangle whose length is turned from x towards y by <paramref name="degrees"/>.</summary>
    public static Polygon Bar(float x, float y, float length, float width, float degrees = 0)
    {
        var place = Matrix3x2.CreateScale(length / 2, width / 2) * Matrix3x2.CreateRotation(float.DegreesToRadians(degrees)) * Matrix3x2.CreateTranslation(x, y);
        return new Polygon(new Vector2[] { new(-1, -1), new(1, -1), new(1, 1), new(-1, 1) }.Select(corner => Vector2.Transform(corner, place)));
    }

    /// <summary>A closed Catmull-Rom curve through the points.</summary>
    public static Polygon Smooth(params (float X, float Y)[] points) => new(Enumerable.Range(0, points.Length).SelectMany(index =>
    {
        var (p0, p1, p2, p3) = (At(points, index - 1), At(points, index), At(points, index + 1), At(points, index + 2));
        var steps = Math.Max(3, (int)(Vector2.Distance(p1, p2) / SmoothEdgeMm));
        return Enumerable.Range(0, steps).Select(step => (float)step / steps)
            .Select(t => p1 + t / 2 * (p2 - p0 + t * (2 * p0 - 5 * p1 + 4 * p2 - p3 + t * (3 * (p1 - p2) + p3 - p0))));
    }));

    /// <summary>A smooth outline from its right half, which starts and ends on the midline.</summary>
    public static Polygon Symmetric(params (float X, float Y)[] half) => Smooth([.. half, .. Enumerable.Reverse(half[1..^1]).Select(point => (-point.X, point.Y))]);

    public override Shape Mirrored() => new Polygon(_corners.Select(corner => corner with { X = -corner.X }));

    public override Shape Inset(float mm)
    {
        var count = _corners.Length;
        var winding = Math.Sign(Enumerable.Range(0, count).Sum(index => _x[index] * _y[index + 1] - _y[index] * _x[index + 1]));
        return new Polygon(_corners.Select((corner, index) =>
        {
            var tangent = Vector2.Normalize(_corners[(index + 1) % count] - _corners[(index + count - 1) % count]);
            return corner + winding * mm * new Vector2(-tangent.Y, tangent.X);
        }));
    }

    public override int Cross(Vector2 normal, float offset, Span<float> crossings)
    {
        var count = 0;
        for (var first = 0; first < _corners.Length; first += Vector128<float>.Count)
        {
            var (from, to) = (Distances(first), Distances(first + 1));
            for (var changes = (from ^ to).ExtractMostSignificantBits(); changes != 0; changes &= changes - 1)
            {
                var lane = BitOperations.TrailingZeroCount(changes);
                var along = float.Lerp(Along(first + lane), Along(first + lane + 1), from[lane] / (from[lane] - to[lane]));
                var place = count++;
                for (; place > 0 && crossings[place - 1] > along; place--)
                {
                    crossings[place] = crossings[place - 1];
                }

                crossings[place] = along;
            }
        }

        return count;

        // Adding zero turns −0 into +0, so that a corner on the line has one sign for both of its edges.
        Vector128<float> Distances(int first) =>
            Vector128.Create(_x, first) * normal.X + Vector128.Create(_y, first) * normal.Y - Vector128.Create(offset) + Vector128<float>.Zero;

        float Along(int corner) => _y[corner] * normal.X - _x[corner] * normal.Y;
    }

    private static Vector2 At((float X, float Y)[] points, int index)
    {
        var (x, y) = points[(index + points.Length) % points.Length];
        return new Vector2(x, y);
    }
}
