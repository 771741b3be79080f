using MarNode.Correction;
using MarNode.Simulation.Implants;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>A simulated slice with hardware, and the answer.</summary>
/// <param name="Procedure">The kind of hardware.</param>
/// <param name="Scan">The slice as the scanner stores it.</param>
/// <param name="TruthHu">The same scan without the metal, with the same noise.</param>
/// <param name="Metal">The share of each pixel that the hardware's outline covers.</param>
/// <param name="Findings">Where findings were planted.</param>
internal sealed record Pair(Procedure Procedure, CtSlice Scan, Image TruthHu, Image Metal, Mask Findings);
