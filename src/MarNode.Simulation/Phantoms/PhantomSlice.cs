using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Phantoms;

/// <summary>One plane of a phantom: filled shapes, each of which covers those before it.</summary>
internal sealed class PhantomSlice
{
    internal PhantomSlice(IEnumerable<Part> parts) => Parts = [.. parts.Where(part => part.Shape.Reach > 0)];

    internal IReadOnlyList<Part> Parts { get; }

    /// <summary>The same slice with whatever the implants cover in their place.</summary>
    public PhantomSlice WithoutMetal() => new(Parts.Where(part => !part.IsMetal));

    internal sealed record Part(Shape Shape, Mixture Filling, bool IsMetal)
    {
        /// <summary>In three dimensions, the z of the part's middle.</summary>
        public float ZMm { get; init; }

        public float HalfHeightMm { get; init; } = float.PositiveInfinity;

        /// <summary>Whether the shape is the equator of an ellipsoid, and not the outline of a prism.</summary>
        public bool IsRound { get; init; }
    }
}
