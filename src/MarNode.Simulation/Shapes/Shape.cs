using System.Numerics;

namespace MarNode.Simulation.Shapes;

/// <summary>A closed area of a slice, in millimetres from the centre of rotation: x to the right and y down.</summary>
internal abstract class Shape
{
    /// <summary>The most times that one line crosses the outline of any shape in use, with room to spare.</summary>
    public const int MostCrossings = 32;

    /// <summary>With <see cref="Reach"/>, a circle that holds the shape.</summary>
    public abstract Vector2 Centre { get; }

    public abstract float Reach { get; }

    /// <summary>The same shape on the other side of the body.</summary>
    public abstract Shape Mirrored();

    /// <summary>The shape with its outline moved inwards.</summary>
    public abstract Shape Inset(float mm);

    /// <summary>Where the line <c>point · normal = offset</c> enters and leaves, in ascending order along (−normal.Y, normal.X).</summary>
    /// <returns>The number of crossings, which is even.</returns>
    public abstract int Cross(Vector2 normal, float offset, Span<float> crossings);

    public bool Contains(Vector2 point)
    {
        if (Vector2.Distance(point, Centre) > Reach)
        {
            return false;
        }

        Span<float> crossings = stackalloc float[MostCrossings];
        var inside = false;
        foreach (var y in crossings[..Cross(Vector2.UnitX, point.X, crossings)])
        {
            inside ^= y < point.Y;
        }

        return inside;
    }
}
