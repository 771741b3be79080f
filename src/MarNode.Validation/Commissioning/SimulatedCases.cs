using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation;
using MarNode.Simulation.Materials;
using MarNode.Tomography;
using MarNode.Validation.Generating;
using MarNode.Validation.Generating.Anatomy;
using MarNode.Validation.Generating.Hardware;
using MarNode.Validation.Generating.Scanning;

namespace MarNode.Validation.Commissioning;

/// <summary>A slice of a site's own, without metal.</summary>
/// <param name="Read">Gives its pixels.</param>
/// <param name="Kvp">The tube voltage that it was scanned at.</param>
internal sealed record SiteSlice(Func<CtSlice> Read, int Kvp);

/// <summary>Implants hardware in a site's slices, and scans them on simulated scanners with the slices' own voltage and pixels.</summary>
internal sealed class SimulatedCases(IReadOnlyList<SiteSlice> slices, MetalDetector detector, int seed, bool extendedScale)
{
    /// <summary>So many slices are tried for the right anatomy, and then as many without it.</summary>
    private const int Tries = 25;

    private static readonly (string Name, Procedure Procedure)[] Kinds =
    [
        ("Hips", Procedure.JointReplacement), ("Spinal screws and rods", Procedure.SpinalFusion), ("Fillings", Procedure.Dental),
        ("Markers and clips", Procedure.ClipsAndMarkers),
    ];

    public static int KindCount => Kinds.Length;

    /// <summary>The kinds take turns. A case follows from the slices, the seed and its number.</summary>
    /// <exception cref="InvalidDataException">No slice shows a body.</exception>
    public TestCase Create(int number)
    {
        // The training pairs have positive seeds.
        var random = new Random((int)new SplitMix(-1 - seed).For(number).Seed & int.MaxValue);
        var (name, procedure) = Kinds[number % Kinds.Length];
        var attempts = Enumerable.Range(0, 2 * Tries).Select(attempt => Attempt(name, procedure, anywhere: attempt >= Tries, random));
        return attempts.FirstOrDefault(made => made is not null)
            ?? throw new InvalidDataException($"No slice shows a body in which {name.ToLowerInvariant()} could be placed and would reach the threshold.");
    }

    private TestCase? Attempt(string kind, Procedure procedure, bool anywhere, Random random)
    {
        var source = random.Pick(slices);
        var canvas = Canvas.Of(source.Read());
        if (Implantation.Perform(canvas, procedure, random, anywhere) is not { } patient)
        {
            return null;
        }

        var protocol = ProtocolFor(patient, canvas.Hu.Grid, source.Kvp, random);
        var noiseSeed = random.Next();
        if (patient.Scan(protocol, new Random(noiseSeed), []) is not { } plain)
        {
            return null;
        }

        var implant = plain.Metal.AtLeast(1 / 3f);
        var findings = StandardFindings.Choose(plain.TruthHu, implant, random);
        StandardFindings.Paint(canvas, findings);
        var metal = detector.Combine([detector.Examine(plain.Scan)], sliceSpacingMm: 2).Slices[0];
        return patient.Scan(protocol, new Random(noiseSeed), []) is { } planted
            ? new TestCase(kind, new(plain.Scan, plain.TruthHu), new(planted.Scan, planted.TruthHu), findings, implant, metal) { IsOutOfPlace = anywhere }
            : null;
    }

    /// <summary>Training also sees idealised scanners, which no site has.</summary>
    private Protocol ProtocolFor(Implantation patient, ImageGrid grid, int kvp, Random random)
    {
        var drawn = Enumerable.Repeat(random, int.MaxValue).Select(patient.DrawProtocol).First(one => one is { Aperture: > 0, Geometry.Views: >= 900 });
        return drawn with
        {
            Spectrum = Spectrum.Tube(Math.Clamp(kvp, 70, 150)).EnergyWeighted().Coarse(10),
            Grid = grid,
            Kernel = ReconstructionKernel.Standard,
            FloorHu = -1024,
            CeilingHu = extendedScale ? 31743 : 3071,
            IsRound = false,
        };
    }
}
