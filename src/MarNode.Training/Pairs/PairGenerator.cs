using System.Numerics;
using MarNode.Correction.Detection;
using MarNode.Simulation;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Implants random hardware in real anatomy and scans it on a random scanner. A pair depends on the seed and its number alone.</summary>
internal sealed class PairGenerator(AnatomyLibrary library, int seed)
{
    /// <summary>So many slices are tried for a procedure before the library is taken to have none that suits it.</summary>
    private const int Tries = 60;

    /// <summary>A phantom's slices are much alike, so it is given up sooner.</summary>
    private const int PhantomTries = 3;

    /// <summary>
    /// Fillings and unblurred rays cast the hardest streaks, so training gets these shares of them beyond the usual ones.
    /// The patients set aside get none.
    /// </summary>
    private const double MoreDental = 0.1, MoreUnblurred = 0.15;

    /// <summary>So many single slices come from a scanner for large matrices.</summary>
    private const double FineShare = 0.06;

    /// <summary>Hardware that hardly streaks, such as a ceramic crown, teaches a network to leave the tissue alone.</summary>
    private const double FaintShare = 0.06;

    /// <summary>So many runs are placed where the hardware ends, which few would be by chance.</summary>
    private const double EndShare = 0.5;

    private const int MostSlices = 16;

    private static readonly Procedure[] Procedures =
    [
        .. Enumerable.Repeat(Procedure.JointReplacement, 6), .. Enumerable.Repeat(Procedure.SpinalFusion, 4), .. Enumerable.Repeat(Procedure.Dental, 2),
        .. Enumerable.Repeat(Procedure.Anything, 3), .. Enumerable.Repeat(Procedure.ClipsAndMarkers, 3), .. Enumerable.Repeat(Procedure.Device, 2),
        .. Enumerable.Repeat(Procedure.Osteosynthesis, 2), .. Enumerable.Repeat(Procedure.Wires, 2),
    ];

    private readonly PhantomLibrary _phantoms = new();

    /// <summary>With these shares of the pairs, about half of the slices have neighbours.</summary>
    public static ScanKind KindOf(int number) => (number % 32) switch
    {
        3 or 19 => ScanKind.Helix,
        11 => ScanKind.Axial,
        _ => ScanKind.Flat,
    };

    /// <summary>A pair in whose scan some metal reaches the detector's threshold.</summary>
    /// <exception cref="InvalidDataException">No slice shows a body.</exception>
    public Pair Generate(int number, ScanKind kind)
    {
        var random = new Random((int)new SplitMix(seed).For(number).Seed & int.MaxValue);
        var procedure = kind == ScanKind.Flat && IsOversampled(MoreDental, random) ? Procedure.Dental : random.Pick(Procedures);
        var preferred = (library.IsSetAside ? null : _phantoms.Draw(random, procedure)) ?? library.Patients;
        return Enumerable.Range(0, 2 * Tries)
            .Select(tried => Attempt(kind, tried < PhantomTries ? preferred : library.Patients, tried < Tries ? procedure : Procedure.Anything, random))
            .FirstOrDefault(made => made is not null)
            ?? throw new InvalidDataException("No slice shows a body that hardware could be placed in. "
                + "A volume also needs even slices, up to 5 mm apart.");
    }

    /// <summary>The patient, if some hardware could be placed within its slices.</summary>
    private static Patient? Operated(Patient patient, Procedure procedure, Random random, bool anywhere) =>
        new Surgery(patient, random, anywhere).Perform(procedure) && patient.InSight.Count > 0 ? patient : null;

    private Pair? Attempt(ScanKind kind, Anatomy anatomy, Procedure procedure, Random random)
    {
        var isFlat = kind == ScanKind.Flat;
        var patient = isFlat ? Operated(Slice(anatomy, random), procedure, random, anywhere: false)
            : Run(anatomy, procedure, kind == ScanKind.Axial ? random.Next(2, 5) : MostSlices, random);
        if (patient is null)
        {
            return null;
        }

        if (random.Chance(FaintShare))
        {
            var share = random.Between(0.2, 0.55);
            MetalPart[] faint = [.. patient.Implants.Select(part => new MetalPart(part.Solid, Material.Titanium, share * part.Share))];
            patient.Implants.Clear();
            patient.Implants.AddRange(faint);
        }

        var planted = Lesions.Plant(patient, random);
        var isIdeal = kind != ScanKind.Helix && (random.Chance(0.15) || IsOversampled(MoreUnblurred, random));
        var fineness = isFlat && IsOversampled(FineShare, random) ? random.Pick(1.5, 2) : 1;
        var acquisition = Acquisition.Draw(patient, random, isIdeal, fineness);
        var scans = kind == ScanKind.Helix ? PairScans.Helix(patient, acquisition, random) : PairScans.Fan(patient, acquisition, fineness, random);
        var grid = scans.ScanHu.Grid.Plane;
        var findings = Array.ConvertAll(planted, mask =>
            grid == patient.Grid.Plane ? mask : mask.ToImage(patient.Grid.Plane).Resample(grid).Where(share => share >= 0.3f));
        return scans.Shows(MetalDetector.DefaultThresholdHu) ? new Pair(procedure, scans, findings, acquisition.Scale) : null;
    }

    /// <summary>The thinnest have no partial volume, like the slices of a simulator in two dimensions.</summary>
    private static Patient Slice(Anatomy anatomy, Random random)
    {
        var slices = Variation.InPlane([anatomy.Draw(random)], random);
        return new(random.Chance(0.5) ? Variation.Reframed(slices, zoom: 1, random) : slices, random.Pick(0.1, 0.1, 0.1, 0.1, 0.5, 0.6, 1, 1, 1.25, 2, 3, 5));
    }

    private Patient? Run(Anatomy anatomy, Procedure procedure, int mostSlices, Random random)
    {
        if (anatomy.DrawRun(random, mostSlices) is not var (slices, spacingMm))
        {
            return null;
        }

        // Most runs lack the bone for a joint, which one slice shows more quickly.
        var anywhere = procedure == Procedure.Dental || IsOversampled(0.07, random);
        if (!anywhere && !new Surgery(new([slices[slices.Length / 2]], spacingMm), random).Perform(procedure))
        {
            return null;
        }

        (slices, spacingMm) = Variation.Along(slices, spacingMm, random);
        slices = Variation.InPlane(slices, random, procedure == Procedure.Dental ? anatomy.HeadScale : 1);
        slices = random.Chance(0.6) ? Variation.Reframed(slices, Variation.Zoom(random), random) : slices;
        var (plan, halfMm) = (random.Next(), slices.Length * spacingMm / 2);
        var patient = At(random.Between(-halfMm, halfMm) / 2);
        if (patient is null || !random.Chance(EndShare))
        {
            return patient;
        }

        // A lead may run on far beyond the implant.
        var thickMm = patient.Implants.Max(part => part.Solid.HalfMm.Y) / 3;
        var topMm = patient.Implants.Where(part => part.Solid.HalfMm.Y > thickMm).Max(part => part.Solid.Extent(Vector3.UnitZ).High);
        return At(patient.LevelMm - topMm + random.Between(-0.2 * halfMm, 0.8 * halfMm));

        Patient? At(float levelMm) => Operated(new(slices, spacingMm) { LevelMm = levelMm }, procedure, new Random(plan), anywhere);
    }

    private bool IsOversampled(double share, Random random) => !library.IsSetAside && random.Chance(share);
}
