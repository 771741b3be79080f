using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

internal sealed record Neighbour(Guess Guess, double DistanceMm);

/// <summary>What a slice's <see cref="Neighbourhood"/> shows.</summary>
/// <param name="Neighbours">In its order. One is null if it is missing, or not for the networks.</param>
/// <param name="Metal">The metal that may streak the slice, its own included.</param>
internal sealed record Surroundings(Neighbour?[] Neighbours, Mask Metal)
{
    public bool IsEmpty => Array.TrueForAll(Neighbours, neighbour => neighbour is null);

    public static Surroundings None(Mask metal) => new(new Neighbour?[Neighbourhood.Count], metal);
}
