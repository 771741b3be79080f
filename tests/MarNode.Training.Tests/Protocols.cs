using MarNode.Simulation.Materials;
using MarNode.Tomography;
using MarNode.Validation.Generating.Scanning;

namespace MarNode.Training.Tests;

internal static class Protocols
{
    /// <summary>A small scanner with beam hardening and photon noise, and no other fault.</summary>
    public static Protocol Plain { get; } = new()
    {
        Spectrum = Spectrum.Tube(120).EnergyWeighted().Coarse(10),
        Geometry = new EquiangularGeometry(360, 401, 550, 0.0016),
        Grid = new ImageGrid(160, 160, 2),
        Kernel = ReconstructionKernel.Soft,
        Aperture = 1,
        ViewBlur = 0,
        Photons = 1e6f,
        BowTie = 1,
        ElectronicNoise = 0,
        Scatter = 0,
        FewestPhotons = 0.5f,
        StarvedBelow = 0,
        Extrapolation = 0,
        FloorHu = -1024,
        CeilingHu = 3071,
        IsRound = false,
    };
}
