using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using static MarNode.Tomography.ReconstructionKernel;

namespace MarNode.Simulation.Patients;

/// <summary>A scanner for patients, and its settings.</summary>
/// <param name="Spectrum">The beam as the detector weighs it.</param>
/// <param name="Fan">The rays of one row in one turn.</param>
/// <param name="Readout">The dose in one slice, and the detector's faults.</param>
internal sealed record Acquisition(Spectrum Spectrum, FanGeometry Fan, Readout Readout)
{
    public ReconstructionKernel Kernel { get; init; } = Standard;

    /// <summary>The width of a ray, in channels, from the detector's cell and the focal spot. Zero is a line.</summary>
    public float Aperture { get; init; } = 1;

    /// <summary>In a fan, the share of a view's signal from each of its neighbours, since the gantry turns.</summary>
    public float ViewBlur { get; init; }

    /// <summary>In a fan, how far and how often a turn the metal moves up and down, as in a helix.</summary>
    public (float Mm, int Cycles) Swing { get; init; }

    /// <summary>In a cone or a helix, a slice's thickness over the spacing.</summary>
    public float Overlap { get; init; } = 1;

    public (float FloorHu, float CeilingHu) Scale { get; init; } = (-1024, 3071);

    /// <summary>Whether the corners of the image are padding.</summary>
    public bool IsRound { get; init; }

    public static Spectrum Tube(int kvp, double aluminiumMm = 8) =>
        Spectrum.Tube(kvp, aluminiumMm).EnergyWeighted().Coarse(10);

    /// <summary>An ordinary clinical scanner, whose field is widened for a patient who would not fit.</summary>
    public static Acquisition Clinical(Patient patient, int kvp, double photons)
    {
        var fan = FanOf(views: 1000, channels: 888, sourceMm: 570, Math.Clamp(BodyRadiusMm(patient) + 12, 250, 380), offset: 0.25);
        return new(Tube(kvp), fan, new Readout(photons, Scatter: 0.005)
        {
            BowTie = 0.4f,
            ElectronicNoise = 3,
            FewestPhotons = 3,
            StarvedBelow = 30,
        });
    }

    /// <summary>Draws from a range wider than that of clinical scanners.</summary>
    /// <param name="patient">Who must fit into the field.</param>
    /// <param name="random">The source of every choice.</param>
    /// <param name="isIdeal">Gives few views and often no blur, as simple simulators have.</param>
    /// <param name="fineness">Multiplies the views and the channels, as in a scanner for large matrices.</param>
    public static Acquisition Draw(Patient patient, Random random, bool isIdeal = false, double fineness = 1)
    {
        var spectrum = Tube(random.Pick(80, 100, 100, 120, 120, 120, 120, 130, 140, 140), random.Between(4, 14));
        var views = isIdeal ? 4 * random.Next(140, 260) : random.Pick(720, 900, 984, 1000, 1000, 1000, 1160, 1440);
        var fieldRadiusMm =
            Math.Clamp(BodyRadiusMm(patient) + 12, random.Between(random.Pick(180, 250, 250), 290), 380);
        var (sourceMm, channels) = (random.Between(535, 630), random.Next(672, 940));
        var fan = FanOf(4 * (int)(fineness * views / 4), (int)(fineness * channels), sourceMm, fieldRadiusMm, offset: random.Chance(0.8) ? 0.25 : 0);
        var readout = new Readout(random.LogBetween(1.5e5, 4e6), random.Chance(0.2) ? 0 : random.LogBetween(5e-4, 0.02))
        {
            BowTie = random.Chance(0.5) ? 1 : random.Between(0.15, 0.6),
            ElectronicNoise = random.Chance(0.4) ? 0 : random.LogBetween(1, 8),
            FewestPhotons = random.Chance(0.12) ? random.LogBetween(0.005, 0.5) : random.LogBetween(0.5, 12),
            StarvedBelow = random.Chance(0.35) ? random.LogBetween(15, 300) : 0,
            Extrapolation = random.Chance(0.25) ? random.Between(-0.015, 0.04) : 0,
        };
        var swingMm = random.Chance(0.8) ? 0 : random.Between(0.1, 0.5) * (float)patient.Grid.SliceSpacingMm;
        return new Acquisition(spectrum, fan, readout)
        {
            Kernel = isIdeal
                ? random.Pick(Ramp, Ramp, Standard, Soft)
                : random.Pick(Soft, Soft, Soft, Standard, Standard, Ramp, Sharp),
            Aperture = isIdeal && random.Chance(0.8) ? 0 : random.Pick(1, random.Between(1, 2)),
            ViewBlur = isIdeal || random.Chance(0.5) ? 0 : random.Between(0.05, 0.2),
            Swing = (swingMm, random.Pick(1, 1, 2, 3, 6, 12)),
            Scale = random.NextDouble() switch
            {
                < 0.62 => (-1024, 3071),
                < 0.75 => (-1000, 2976),
                < 0.9 => (-1024, random.Pick(8000, 31743, 31743)),
                _ => (-32768, 32767),
            },
            IsRound = random.Chance(0.35),
        };
    }

    /// <summary>An image of the whole field, of the body or of a part of it, which holds the implants.</summary>
    public static ImageGrid DrawImage(Patient patient, Random random)
    {
        var widthMm = random.NextDouble() switch
        {
            < 0.35 => random.Between(400, 560),
            < 0.8 => 2 * BodyRadiusMm(patient) * random.Between(0.9, 1.25),
            _ => random.Between(110, 280),
        };
        var metalMm = patient.Implants
            .SelectMany(part => new[] { part.Solid.Extent(Vector3.UnitX), part.Solid.Extent(Vector3.UnitY) })
            .Max(extent => Math.Max(-extent.Low, extent.High));
        return new ImageGrid(512, 512, Math.Clamp(widthMm, Math.Min(2 * metalMm + 20, 680), 700) / 512);
    }

    private static EquiangularGeometry FanOf(int views, int channels, double sourceMm, double fieldRadiusMm, double offset) =>
        new(views, channels, sourceMm, 2 * Math.Asin(fieldRadiusMm / sourceMm) / channels) { CentreChannel = (channels - 1) / 2.0 + offset };

    private static float BodyRadiusMm(Patient patient) =>
        patient.Landmarks.Body.Max(place => float.Hypot(place.X, place.Y));
}
