using System.Numerics;
using MarNode.Simulation.Shapes;
using MarNode.Validation.Generating.Hardware;

namespace MarNode.Validation.Generating.Scanning;

/// <summary>
/// Hardware through a slice's thickness, as one plane or two. Where the two differ, a ray is the mean of their intensities, which
/// streaks (the nonlinear partial volume effect). Their shares swing with the view, as in a helix or when the patient moves.
/// </summary>
internal sealed record ThickSlice(Part[] First, Part[]? Second, float Share, float Swing, int Cycles, float Phase)
{
    public IEnumerable<Part[]> Planes => Second is null ? [First] : [First, Second];

    public static ThickSlice Draw(List<Part[]> objects, Random random)
    {
        Part[] first = [.. objects.SelectMany(parts => parts)];
        if (random.Chance(0.62))
        {
            return new ThickSlice(first, null, 1, 0, 0, 0);
        }

        Part[] second = [.. objects.Where(_ => random.Chance(0.7)).SelectMany(parts => Moved(parts, random.Offset(0, 1.5)))];
        var share = random.Between(0.25, 0.8);
        var swing = random.Chance(0.5) ? 0 : random.Between(0.1, 0.9) * Math.Min(share, 1 - share);
        return new ThickSlice(first, second, share, swing, random.Pick(1, 1, 2, 3, 6, 12), random.Between(0, 2));
    }

    /// <summary>The first plane's share of the beam, some part of a turn after the start.</summary>
    public float ShareAt(float turn) => Share + Swing * float.SinPi(2 * Cycles * turn + Phase);

    private static IEnumerable<Part> Moved(Part[] parts, Vector2 by) => parts.Select(part => part with { Shape = new MovedShape(part.Shape, by) });

    private sealed class MovedShape(Shape shape, Vector2 by) : Shape
    {
        public override Vector2 Centre => shape.Centre + by;

        public override float Reach => shape.Reach;

        public override Shape Mirrored() => new MovedShape(shape.Mirrored(), by with { X = -by.X });

        public override Shape Inset(float mm) => new MovedShape(shape.Inset(mm), by);

        public override int Cross(Vector2 normal, float offset, Span<float> crossings)
        {
            var count = shape.Cross(normal, offset - Vector2.Dot(normal, by), crossings);
            foreach (ref var crossing in crossings[..count])
            {
                crossing += by.Y * normal.X - by.X * normal.Y;
            }

            return count;
        }
    }
}
