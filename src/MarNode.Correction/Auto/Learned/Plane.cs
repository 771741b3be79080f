namespace MarNode.Correction.Auto.Learned;

/// <summary>The images that the networks read, in the order of their input. Images are in HU.</summary>
internal enum Plane
{
    Scan,

    /// <summary>The scan less the fitted beam hardening.</summary>
    Hardening,

    /// <summary>The same, with small errors of single rays removed too.</summary>
    Mended,

    /// <summary>The scan less freely chosen errors of its rays through metal.</summary>
    Replaced,

    /// <summary>The best estimate so far.</summary>
    Best,

    /// <summary>The scan with its rays through metal taken from a prior image.</summary>
    Inpainted,

    /// <summary>Up to 1 for metal, −1 where the scanner clipped dark values or padded, else 0.</summary>
    Kind,

    /// <summary>The share of the rays through a pixel that also cross metal.</summary>
    Shadow,

    /// <summary>The local height of the streaks, in HU.</summary>
    Envelope,

    /// <summary>The scan with its rays through all metal nearby fitted to its neighbours. The first network stops before it.</summary>
    Between,

    /// <summary>The first of a plane for each neighbour, like the next two: its <see cref="Guess"/>.</summary>
    NeighbourTissue,
    NeighbourScan = NeighbourTissue + Neighbourhood.Count,
    NeighbourMetal = NeighbourScan + Neighbourhood.Count,
}
