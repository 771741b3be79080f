using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;

namespace MarNode.Validation.Generating.Hardware;

/// <summary>A piece of metal in one plane. Parts add up, so a negative share hollows another part out.</summary>
/// <param name="Shape">Its outline.</param>
/// <param name="Metal">What it is made of.</param>
/// <param name="Share">The metal's share of the volume: less than 1 for a thread, a porous coat or a battery.</param>
internal sealed record Part(Shape Shape, Material Metal, float Share = 1);
