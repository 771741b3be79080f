using MarNode.Simulation;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Runs of slices through the phantoms, without their implants. They have sharp edges, and the jaws and hips that archives lack.</summary>
internal sealed class PhantomLibrary
{
    private const double AnyShare = 0.07, HipShare = 0.14, JawShare = 0.45;

    private const int Slices = 10;

    private readonly Anatomy _hip = Run(Phantom.Hip, 2), _jaw = Run(Phantom.Jaw, 1.25);

    private readonly Anatomy[] _others =
        [.. new[] { Phantom.Markers, Phantom.Abdomen, Phantom.Chest, Phantom.Rod, Phantom.SheppLogan, Phantom.Water }.Select(phantom => Run(phantom, 2.5))];

    /// <summary>Null where real anatomy is to be taken.</summary>
    public Anatomy? Draw(Random random, Procedure procedure) => procedure switch
    {
        Procedure.Dental => random.Chance(JawShare) ? _jaw : null,
        Procedure.JointReplacement when random.Chance(HipShare) => _hip,
        _ => random.Chance(AnyShare) ? random.Pick([_hip, .. _others]) : null,
    };

    /// <summary>None of the slices is the one that <c>simulate</c> shows.</summary>
    private static Anatomy Run(Phantom phantom, double spacingMm)
    {
        Lazy<Image>[] slices = [.. Enumerable.Range(0, Slices).Select(slice => new Lazy<Image>(() => Scan(phantom, (slice - (Slices - 1) / 2.0) * spacingMm)))];
        return new(slices, [(slices, spacingMm)], HeadScale: 1);
    }

    /// <summary>At a high dose, since a fan adds noise of its own.</summary>
    private static Image Scan(Phantom phantom, double zMm)
    {
        var settings = new ScanSettings { Scatter = 0, Kernel = ReconstructionKernel.Standard };
        var scanner = new Scanner(phantom, settings with { Photons = 4 * settings.Photons });
        return scanner.Reconstruct(scanner.Measure(zMm, withMetal: false)).Map(value => Math.Clamp(value, Patient.AirHu, Patient.DensestHu));
    }
}
