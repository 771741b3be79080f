using MarNode.Simulation;
using MarNode.Validation.Generating;
using MarNode.Validation.Generating.Anatomy;
using MarNode.Validation.Generating.Hardware;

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

    private static readonly Procedure[] Procedures =
    [
        .. Enumerable.Repeat(Procedure.JointReplacement, 5), .. Enumerable.Repeat(Procedure.SpinalFusion, 4), .. Enumerable.Repeat(Procedure.Dental, 3),
        .. Enumerable.Repeat(Procedure.Anything, 3), .. Enumerable.Repeat(Procedure.ClipsAndMarkers, 2), .. Enumerable.Repeat(Procedure.Device, 2),
        .. Enumerable.Repeat(Procedure.Osteosynthesis, 2), .. Enumerable.Repeat(Procedure.Wires, 2),
    ];

    /// <summary>A pair in whose scan some metal reaches the detector's threshold.</summary>
    /// <exception cref="InvalidDataException">No slice shows a body.</exception>
    public Pair Generate(int number)
    {
        var random = new Random((int)new SplitMix(seed).For(number).Seed & int.MaxValue);
        var procedure = IsOversampled(MoreDental, random) ? Procedure.Dental : random.Pick(Procedures);
        for (var attempt = 0; attempt < 2 * Tries; attempt++)
        {
            if (Attempt(attempt < Tries ? procedure : Procedure.Anything, random) is { } pair)
            {
                return pair;
            }
        }

        throw new InvalidDataException("No slice shows a body that hardware could be placed in.");
    }

    private Pair? Attempt(Procedure procedure, Random random)
    {
        var canvas = Canvas.Vary(library.Draw(random, jaw: procedure == Procedure.Dental), random);
        if (Implantation.Perform(canvas, procedure, random) is not { } patient)
        {
            return null;
        }

        var findings = Findings.Plant(canvas, patient.Outlines, random);
        var protocol = patient.DrawProtocol(random);
        if (IsOversampled(MoreUnblurred, random))
        {
            protocol = protocol.Unblurred(random);
        }

        return patient.Scan(protocol, random, findings);
    }

    private bool IsOversampled(double share, Random random) => !library.IsSetAside && random.Chance(share);
}
