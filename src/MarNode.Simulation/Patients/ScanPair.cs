using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Patients;

/// <summary>A scan of a patient with implants, and the answer.</summary>
/// <param name="ScanHu">The slices as the scanner stores them.</param>
/// <param name="TruthHu">The same without the metal, with the same noise of the tissue.</param>
/// <param name="Metal">The share of each pixel that the hardware's outline covers.</param>
/// <param name="Padding">The pixels of each slice that hold <see cref="PaddingHu"/>; null if there are none.</param>
internal sealed record ScanPair(Volume ScanHu, Volume TruthHu, Volume Metal, Mask? Padding)
{
    public const float PaddingHu = -3024;

    /// <summary>The pixels that count as implant.</summary>
    public static Mask Implant(Image metal) => metal.Where(share => share >= 1 / 3f);

    /// <summary>A truth in which the implants, and no other pixels, reach <see cref="Scanner.ImplantHu"/>.</summary>
    public static Image Painted(Image truthHu, Mask implant)
    {
        var painted = truthHu.Map(hu => Math.Min(hu, Scanner.ImplantHu - 1));
        implant.Except(truthHu.Where(hu => hu == PaddingHu)).Paint(painted.Pixels, Scanner.ImplantHu);
        return painted;
    }

    /// <summary>Whether some of the metal reaches a value in the scan.</summary>
    public bool Shows(double thresholdHu) => ScanHu.Slices.Zip(Metal.Slices)
        .Any(slice => !slice.First.Where(hu => hu >= thresholdHu).And(Implant(slice.Second)).IsEmpty);
}
