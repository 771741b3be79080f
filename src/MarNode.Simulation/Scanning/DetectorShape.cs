namespace MarNode.Simulation.Scanning;

public enum DetectorShape
{
    /// <summary>An arc around the source, as in a clinical scanner.</summary>
    Equiangular,

    Flat,

    Parallel,
}
