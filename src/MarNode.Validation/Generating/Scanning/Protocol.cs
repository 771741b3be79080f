using MarNode.Simulation.Materials;
using MarNode.Tomography;

namespace MarNode.Validation.Generating.Scanning;

/// <summary>A scanner and its settings, drawn from a range wider than that of clinical ones.</summary>
internal sealed record Protocol
{
    public required Spectrum Spectrum { get; init; }

    public required EquiangularGeometry Geometry { get; init; }

    public required ImageGrid Grid { get; init; }

    public required ReconstructionKernel Kernel { get; init; }

    /// <summary>The width of a ray, in channels, from the detector's cell and the focal spot. Zero is a line.</summary>
    public required float Aperture { get; init; }

    /// <summary>The share of a view's signal that comes from each of its neighbours, since the gantry turns while it is read.</summary>
    public required float ViewBlur { get; init; }

    /// <summary>Per channel and view, in the middle of the fan.</summary>
    public required float Photons { get; init; }

    /// <summary>The share of those that the bow-tie filter passes at the fan's edge.</summary>
    public required float BowTie { get; init; }

    /// <summary>The standard deviation of the detector's own noise, in photons.</summary>
    public required float ElectronicNoise { get; init; }

    /// <summary>The scatter that is left uncorrected, as a share of the mean signal behind the body.</summary>
    public required float Scatter { get; init; }

    /// <summary>Counts are raised to this before their logarithm is taken.</summary>
    public required float FewestPhotons { get; init; }

    /// <summary>Rays with fewer photons than this are smoothed with their neighbours (Hsieh 1998). Zero turns the filter off.</summary>
    public required float StarvedBelow { get; init; }

    /// <summary>How the water correction bends away beyond the thickest water that it was calibrated on.</summary>
    public required float Extrapolation { get; init; }

    public required float FloorHu { get; init; }

    public required float CeilingHu { get; init; }

    /// <summary>Whether the corners of the image are padding.</summary>
    public required bool IsRound { get; init; }

    /// <param name="random">The source of every choice.</param>
    /// <param name="bodyRadiusMm">How far the body reaches from the axis.</param>
    /// <param name="metalReachMm">Half the side of the centred square that holds the metal.</param>
    public static Protocol Draw(Random random, float bodyRadiusMm, float metalReachMm)
    {
        var fieldOfViewMm = random.NextDouble() switch
        {
            < 0.35 => random.Between(400, 560),
            < 0.8 => 2 * bodyRadiusMm * random.Between(0.9, 1.25),
            _ => random.Between(110, 280),
        };
        fieldOfViewMm = Math.Clamp(fieldOfViewMm, Math.Min(2 * metalReachMm + 20, 680), 700);
        var (floorHu, ceilingHu) = random.NextDouble() switch
        {
            < 0.62 => (-1024, 3071),
            < 0.75 => (-1000, 2976),
            < 0.9 => (-1024, random.Pick(8000, 31743, 31743)),
            _ => (-32768, 32767),
        };
        var isIdeal = random.Chance(0.15);
        return new Protocol
        {
            Spectrum = Spectrum.Tube(random.Pick(80, 100, 100, 120, 120, 120, 120, 130, 140, 140), random.Between(4, 14)).EnergyWeighted().Coarse(10),
            Geometry = DrawGeometry(random, bodyRadiusMm, fieldOfViewMm, views: isIdeal ? FewViews(random) : random.Pick(720, 900, 984, 1000, 1000, 1000, 1160, 1440)),
            Grid = new ImageGrid(512, 512, fieldOfViewMm / 512),
            Kernel = isIdeal ? random.Pick(ReconstructionKernel.Ramp, ReconstructionKernel.Ramp, ReconstructionKernel.Standard, ReconstructionKernel.Soft)
                : random.Pick(ReconstructionKernel.Soft, ReconstructionKernel.Soft, ReconstructionKernel.Soft, ReconstructionKernel.Standard, ReconstructionKernel.Standard, ReconstructionKernel.Ramp, ReconstructionKernel.Sharp),
            Aperture = isIdeal && random.Chance(0.6) ? 0 : random.Pick(1, random.Between(1, 2)),
            ViewBlur = isIdeal || random.Chance(0.5) ? 0 : random.Between(0.05, 0.2),
            Photons = random.LogBetween(1.5e5, 4e6),
            BowTie = random.Chance(0.5) ? 1 : random.Between(0.15, 0.6),
            ElectronicNoise = random.Chance(0.4) ? 0 : random.LogBetween(1, 8),
            Scatter = random.Chance(0.2) ? 0 : random.LogBetween(0.0005, 0.02),
            FewestPhotons = random.Chance(0.12) ? random.LogBetween(0.005, 0.5) : random.LogBetween(0.5, 12),
            StarvedBelow = random.Chance(0.35) ? random.LogBetween(15, 300) : 0,
            Extrapolation = random.Chance(0.25) ? random.Between(-0.015, 0.04) : 0,
            FloorHu = floorHu,
            CeilingHu = ceilingHu,
            IsRound = random.Chance(0.35),
        };
    }

    /// <summary>With few views, and rays that are lines. Metal then casts a fan of fine streaks.</summary>
    public Protocol Unblurred(Random random) => this with { Aperture = 0, ViewBlur = 0, Geometry = Geometry with { Views = FewViews(random) } };

    private static int FewViews(Random random) => 4 * random.Next(140, 260);

    private static EquiangularGeometry DrawGeometry(Random random, float bodyRadiusMm, float fieldOfViewMm, int views)
    {
        var sourceMm = random.Between(535, 630);
        var fieldRadiusMm = random.Chance(0.7) ? random.Between(250, 290) : 0.7f * fieldOfViewMm;
        fieldRadiusMm = Math.Clamp(fieldRadiusMm, Math.Min(bodyRadiusMm + 12, 380), 380);
        var channels = random.Next(672, 940);
        return new EquiangularGeometry(views, channels, sourceMm, 2 * Math.Asin(fieldRadiusMm / sourceMm) / channels)
        {
            CentreChannel = (channels - 1) / 2.0 + (random.Chance(0.8) ? 0.25 : 0),
        };
    }
}
