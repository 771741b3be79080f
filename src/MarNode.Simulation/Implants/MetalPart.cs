using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Implants;

/// <summary>A piece of an implant. Parts add up, so a negative share hollows another part out.</summary>
/// <param name="Solid">Its shape.</param>
/// <param name="Metal">What it is made of.</param>
/// <param name="Share">The metal's share of the volume: less than 1 for a thread, a coil or a battery.</param>
internal sealed record MetalPart(Solid Solid, Material Metal, float Share = 1);
