using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Simulation;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Validation.Commissioning;

/// <summary>A slice of a site's own, without metal, and how it was scanned.</summary>
internal sealed record SiteSlice(Func<CtSlice> Read, int Kvp, double ThicknessMm);

/// <summary>Implants hardware in a site's slices, and scans them at their voltage, thickness and pixels.</summary>
internal sealed class SimulatedCases(IReadOnlyList<SiteSlice> slices, MetalDetector detector, int seed, bool extendedScale)
{
    /// <summary>So many slices are tried for the right anatomy, and then as many without it.</summary>
    private const int Tries = 25;

    private static readonly (string Name, Procedure Procedure)[] Kinds =
    [
        ("Hips", Procedure.JointReplacement), ("Spinal screws and rods", Procedure.SpinalFusion),
        ("Fillings", Procedure.Dental), ("Markers and clips", Procedure.ClipsAndMarkers),
    ];

    public static int KindCount => Kinds.Length;

    /// <summary>The kinds take turns. A case follows from the slices, the seed and its number.</summary>
    /// <exception cref="InvalidDataException">No slice shows a body.</exception>
    public TestCase Create(int number)
    {
        // The training pairs have positive seeds.
        var random = new Random((int)new SplitMix(-1 - seed).For(number).Seed & int.MaxValue);
        var (name, procedure) = Kinds[number % Kinds.Length];
        var attempts = Enumerable.Range(0, 2 * Tries).Select(tried => Attempt(name, procedure, tried >= Tries, random));
        return attempts.FirstOrDefault(made => made is not null) ?? throw new InvalidDataException(
            $"No slice shows a body in which {name.ToLowerInvariant()} could be placed and would reach the threshold.");
    }

    private TestCase? Attempt(string kind, Procedure procedure, bool anywhere, Random random)
    {
        var source = random.Pick(slices);
        var anatomy = source.Read();
        var patient = new Patient([Patient.Unpadded(anatomy.Hu, anatomy.Padding)], source.ThicknessMm);
        if (!new Surgery(patient, random, anywhere).Perform(procedure))
        {
            return null;
        }

        var acquisition = Enumerable.InfiniteSequence(0, 1).Select(_ => Acquisition.Draw(patient, random))
            .First(drawn => drawn.Fan.Views >= 900) with
        {
            Spectrum = Acquisition.Tube(Math.Clamp(source.Kvp, 70, 150)),
            Kernel = ReconstructionKernel.Standard,
            Scale = (-1024, extendedScale ? 31743 : 3071),
            IsRound = false,
        };
        var scanner = new PatientScanner(patient, acquisition, new SplitMix(random.Next()));
        var pair = scanner.Fan(anatomy.Hu.Grid);
        if (!pair.Shows(MetalDetector.DefaultThresholdHu))
        {
            return null;
        }

        var (plain, implant) = (Expose(pair), ScanPair.Implant(pair.Metal.Slices[0]));
        var findings = StandardFindings.Plant(patient, plain.TruthHu, implant, random);
        var metal = detector.Combine([detector.Examine(plain.Scan)], sliceSpacingMm: 2).Slices[0];
        return new TestCase(kind, plain, Expose(scanner.Fan(anatomy.Hu.Grid)), findings, implant, metal)
        {
            IsOutOfPlace = anywhere,
        };

        Exposed Expose(ScanPair of) => new(
            new CtSlice(of.ScanHu.Slices[0], of.Padding, acquisition.Scale.FloorHu, acquisition.Scale.CeilingHu),
            of.TruthHu.Slices[0]);
    }
}
