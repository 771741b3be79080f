using System.Numerics;
using MarNode.Tomography;

namespace MarNode.Simulation.Shapes;

/// <summary>
/// An ellipsoid, a cylinder or a box in any pose, in millimetres: x to the right, y down and z towards the head. In its
/// own units it is the cube from −1 to 1, rounded where the squares along its curved axes sum to more than 1.
/// </summary>
/// <param name="Centre">Its middle.</param>
/// <param name="HalfMm">Half its size along its own axes.</param>
/// <param name="Turn">From its own axes to the patient's.</param>
/// <param name="Curved">1 for each of its own axes along which it is round, and otherwise 0.</param>
internal sealed record Solid(Vector3 Centre, Vector3 HalfMm, Quaternion Turn, Vector3 Curved)
{
    /// <summary>Keeps 0 / 0 from a ray that runs along a face or an axis.</summary>
    public const float Tiny = 1e-12f;

    private const int LinesPerPixel = 4;

    /// <summary>The stretch of its own z that is kept. From 0 to 1, a ball is a dome.</summary>
    public (float From, float To) Cut { get; init; } = (-1, 1);

    public static Solid Ball(Vector3 centre, float radius) => Ellipsoid(centre, new Vector3(radius), Vector3.UnitZ);

    public static Solid Ellipsoid(Vector3 centre, Vector3 radii, Vector3 axis, float rollDegrees = 0) =>
        new(centre, radii, Facing(axis, rollDegrees), Vector3.One);

    public static Solid Box(Vector3 centre, Vector3 halfMm, Vector3 axis, float rollDegrees = 0) =>
        new(centre, halfMm, Facing(axis, rollDegrees), Vector3.Zero);

    public static Solid Rod(Vector3 from, Vector3 to, float radius) =>
        new((from + to) / 2, new(radius, radius, Vector3.Distance(from, to) / 2), Facing(to - from, 0), new(1, 1, 0));

    /// <summary>The solid with its surface moved outwards.</summary>
    public Solid Grown(float mm) => this with { HalfMm = Vector3.Max(HalfMm + new Vector3(mm), new Vector3(0.01f)) };

    /// <summary>The point that lies at a place in the solid's own units.</summary>
    public Vector3 At(Vector3 own) => Centre + Vector3.Transform(own * HalfMm, Turn);

    /// <summary>A step in the patient, in the solid's own units.</summary>
    public Vector3 Own(Vector3 step) => Vector3.Transform(step, Quaternion.Conjugate(Turn)) / HalfMm;

    /// <summary>Bounds on point · <paramref name="direction"/> for all its points.</summary>
    public (float Low, float High) Extent(Vector3 direction)
    {
        var own = Own(direction) * HalfMm * HalfMm;
        var middle = Vector3.Dot(Centre, direction);
        var (whole, side) = (Reach(own), Reach(own with { Z = 0 }));
        var low = Math.Min(own.Z * Cut.From, own.Z * Cut.To) - side;
        var high = Math.Max(own.Z * Cut.From, own.Z * Cut.To) + side;
        return (middle + Math.Max(low, -whole), middle + Math.Min(high, whole));

        float Reach(Vector3 axes) => (axes * Curved).Length() + Vector3.Dot(Vector3.Abs(axes), Vector3.One - Curved);
    }

    /// <summary>Where origin + t · direction enters and leaves. It misses unless the first t is the smaller.</summary>
    public (float Enters, float Leaves) Cross(Vector3 origin, Vector3 direction)
    {
        var start = Own(origin - Centre);
        var step = Own(direction) + new Vector3(Tiny);
        var squared = (step * Curved).LengthSquared() + Tiny;
        var nearest = -Vector3.Dot(start * Curved, step) / squared;
        var half = MathF.Sqrt(Math.Max(1 - ((start + nearest * step) * Curved).LengthSquared(), 0) / squared);
        var low = (new Vector3(-1, -1, Cut.From) - start) / step;
        var high = (new Vector3(1, 1, Cut.To) - start) / step;
        var (first, last) = (Vector3.Min(low, high), Vector3.Max(low, high));
        return (
            Math.Max(Math.Max(first.X, first.Y), Math.Max(first.Z, nearest - half)),
            Math.Min(Math.Min(last.X, last.Y), Math.Min(last.Z, nearest + half)));
    }

    /// <summary>Adds to each pixel the share of it that the solid covers at a height, times a weight.</summary>
    public void Cover(Image image, float zMm, float weight)
    {
        var (top, bottom) = Extent(Vector3.UnitY);
        var pixelMm = (float)image.PixelMm;
        var first = (int)Math.Max(LinesPerPixel * (top / pixelMm + image.Height / 2f), 0);
        var end =
            (int)Math.Min(LinesPerPixel * (bottom / pixelMm + image.Height / 2f) + 1, LinesPerPixel * image.Height);
        for (var line = first; line < end; line++)
        {
            var yMm = (float)image.Grid.YMm((line + 0.5) / LinesPerPixel - 0.5);
            var (enters, leaves) = Cross(new Vector3(-image.Width * pixelMm / 2, yMm, zMm), pixelMm * Vector3.UnitX);
            for (var x = (int)Math.Clamp(enters, 0, image.Width); x < Math.Min(leaves, image.Width); x++)
            {
                var share = Math.Max(Math.Min(leaves, x + 1) - Math.Max(enters, x), 0);
                image[x, line / LinesPerPixel] += weight * share / LinesPerPixel;
            }
        }
    }

    /// <summary>Turns z onto an axis. Without a roll, y stays level.</summary>
    private static Quaternion Facing(Vector3 axis, float rollDegrees) =>
        Quaternion.CreateFromAxisAngle(Vector3.UnitZ, MathF.Atan2(axis.Y, axis.X))
        * Quaternion.CreateFromAxisAngle(Vector3.UnitY, MathF.Atan2(float.Hypot(axis.X, axis.Y), axis.Z))
        * Quaternion.CreateFromAxisAngle(Vector3.UnitZ, float.DegreesToRadians(rollDegrees));
}
