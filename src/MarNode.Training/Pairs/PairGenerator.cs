using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Simulation;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Implants random hardware in real anatomy and scans it on a random scanner. A pair depends on the seed and its number alone.</summary>
internal sealed class PairGenerator(AnatomyLibrary library, int seed)
{
    /// <summary>So many slices are tried for a procedure before the library is taken to have none that suits it.</summary>
    private const int Tries = 60;

    /// <summary>
    /// Fillings and unblurred rays cast the hardest streaks, so training gets these shares of them beyond the usual ones.
    /// The patients set aside get none.
    /// </summary>
    private const double MoreDental = 0.13, MoreUnblurred = 0.15;

    private const int MostSlices = 16;

    private static readonly Procedure[] Procedures =
    [
        .. Enumerable.Repeat(Procedure.JointReplacement, 5), .. Enumerable.Repeat(Procedure.SpinalFusion, 4), .. Enumerable.Repeat(Procedure.Dental, 3),
        .. Enumerable.Repeat(Procedure.Anything, 3), .. Enumerable.Repeat(Procedure.ClipsAndMarkers, 2), .. Enumerable.Repeat(Procedure.Device, 2),
        .. Enumerable.Repeat(Procedure.Osteosynthesis, 2), .. Enumerable.Repeat(Procedure.Wires, 2),
    ];

    /// <summary>A slice in whose scan some metal reaches the detector's threshold.</summary>
    /// <exception cref="InvalidDataException">No slice shows a body.</exception>
    public Pair Generate(int number) => First(number, (procedure, random) =>
    {
        var anatomy = library.Draw(random, jaw: procedure == Procedure.Dental);
        var patient = Patient.Varied([anatomy], random.Pick(0.5, 0.6, 0.8, 1, 1, 1.25, 2, 2.5, 3, 5), random);
        if (!new Surgery(patient, random).Perform(procedure))
        {
            return null;
        }

        var lesions = Lesions.Plant(patient, random);
        var acquisition =
            Acquisition.Draw(patient, random, random.Chance(0.15) || IsOversampled(MoreUnblurred, random));
        var image = Acquisition.DrawImage(patient, random);
        var pair = new PatientScanner(patient, acquisition, new SplitMix(random.Next())).Fan(image);
        var scan =
            new CtSlice(pair.ScanHu.Slices[0], pair.Padding, acquisition.Scale.FloorHu, acquisition.Scale.CeilingHu);
        var findings = patient.Outline([.. lesions.Select(solid => (solid, 1))], image)
            .Slices[0].Where(share => share >= 0.1f);
        return pair.Shows(MetalDetector.DefaultThresholdHu)
            ? new Pair(procedure, scan, pair.TruthHu.Slices[0], pair.Metal.Slices[0], findings)
            : null;
    });

    /// <summary>The same for a run of neighbouring slices and a helix.</summary>
    public Tuple<Procedure, ScanPair> GenerateVolume(int number) => First(number, (procedure, random) =>
    {
        if (library.DrawVolume(random, MostSlices) is not { } patient
            || !new Surgery(patient, random).Perform(procedure))
        {
            return null;
        }

        Lesions.Plant(patient, random);
        var rowMm = Math.Min(random.Pick(0.6, 0.625, 0.75, 1, 1.25), patient.Grid.SliceSpacingMm);
        var rows = rowMm < 0.7 ? random.Pick(32, 32, 64) : random.Pick(16, 32);
        var pair = new PatientScanner(patient, Acquisition.Draw(patient, random), new SplitMix(random.Next()))
            .Helix(rows, rowMm, pitch: random.Between(0.7, 1.375), WorkLoops.OnThisThread);
        return pair.Shows(MetalDetector.DefaultThresholdHu) ? Tuple.Create(procedure, pair) : null;
    });

    private T First<T>(int number, Func<Procedure, Random, T?> attempt)
        where T : class
    {
        var random = new Random((int)new SplitMix(seed).For(number).Seed & int.MaxValue);
        var procedure = IsOversampled(MoreDental, random) ? Procedure.Dental : random.Pick(Procedures);
        return Enumerable.Range(0, 2 * Tries)
            .Select(tried => attempt(tried < Tries ? procedure : Procedure.Anything, random))
            .FirstOrDefault(made => made is not null)
            ?? throw new InvalidDataException("No slice shows a body that hardware could be placed in. "
                + "A volume also needs even slices, up to 5 mm apart.");
    }

    private bool IsOversampled(double share, Random random) => !library.IsSetAside && random.Chance(share);
}
