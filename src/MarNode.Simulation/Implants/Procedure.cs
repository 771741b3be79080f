namespace MarNode.Simulation.Implants;

/// <summary>Why a patient carries metal.</summary>
internal enum Procedure
{
    JointReplacement,
    SpinalFusion,
    Dental,
    Osteosynthesis,
    ClipsAndMarkers,
    Device,
    Wires,

    /// <summary>Plain shapes anywhere, so that the network relies on physics and not on where hardware usually is.</summary>
    Anything,
}
