using System.Numerics;

namespace MarNode.Simulation.Shapes;

/// <summary>An ellipse with semi-axes a and b. Axis a is turned from x towards y by <paramref name="degrees"/>.</summary>
internal sealed class Ellipse(float x, float y, float a, float b, float degrees = 0) : Shape
{
    private readonly Vector2 _axis = new(float.CosPi(degrees / 180), float.SinPi(degrees / 180));

    public override Vector2 Centre => new(x, y);

    public override float Reach => Math.Max(a, b);

    public static Ellipse Circle(float x, float y, float radius) => new(x, y, radius, radius);

    /// <summary>The cut through a sphere, <paramref name="z"/> from its centre. It is empty beyond the poles.</summary>
    public static Ellipse Sphere(float x, float y, float z, float radius) => Circle(x, y, MathF.Sqrt(Math.Max(0, radius * radius - z * z)));

    public override Shape Mirrored() => new Ellipse(-x, y, a, b, -degrees);

    public override Shape Inset(float mm) => mm < Math.Min(a, b) ? new Ellipse(x, y, a - mm, b - mm, degrees) : Circle(x, y, 0);

    public override int Cross(Vector2 normal, float offset, Span<float> crossings)
    {
        var (cos, sin) = (Vector2.Dot(normal, _axis), normal.Y * _axis.X - normal.X * _axis.Y);
        var distance = offset - (x * normal.X + y * normal.Y);
        var halfWidthSquared = a * a * cos * cos + b * b * sin * sin;
        if (distance * distance >= halfWidthSquared)
        {
            return 0;
        }

        var middle = y * normal.X - x * normal.Y + distance * sin * cos * (b * b - a * a) / halfWidthSquared;
        var halfChord = a * b * MathF.Sqrt(halfWidthSquared - distance * distance) / halfWidthSquared;
        (crossings[0], crossings[1]) = (middle - halfChord, middle + halfChord);
        return 2;
    }
}
