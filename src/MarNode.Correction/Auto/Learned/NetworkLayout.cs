namespace MarNode.Correction.Auto.Learned;

/// <summary>What one of the first two networks reads and blends.</summary>
/// <param name="Planes">How many of the <see cref="Plane"/>s it reads.</param>
/// <param name="Features">How many <see cref="NetworkFeatures"/> are made of them.</param>
/// <param name="Estimates">The images that it blends.</param>
internal sealed record NetworkLayout(int Planes, int Features, Plane[] Estimates)
{
    /// <summary>It sees one slice.</summary>
    public static NetworkLayout First { get; } =
        new((int)Plane.Between, 14, [Plane.Hardening, Plane.Mended, Plane.Replaced, Plane.Best, Plane.Inpainted]);

    /// <summary>It sees the neighbours too.</summary>
    public static NetworkLayout Second { get; } = new(
        (int)Plane.NeighbourMetal + Neighbourhood.Count,
        First.Features + 1 + 3 * Neighbourhood.Count,
        [.. First.Estimates, Plane.Between, .. Enumerable.Range(0, Neighbourhood.Count).Select(k => Plane.NeighbourTissue + k)]);

    public bool SeesNeighbours => Planes > (int)Plane.Between;
}
