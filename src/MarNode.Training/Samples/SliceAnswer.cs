using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Correction.Steps;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>The truth of a slice within its draft's window, and the regions that it is judged in.</summary>
internal sealed class SliceAnswer
{
    private const float LowestHu = -1024, HighestHu = 3071;

    private readonly Image _scanHu;

    public SliceAnswer(Pair pair, int slice, Draft draft)
    {
        var (window, padding) = (draft.Window, draft.Body.Padding);
        (TruthHu, Metal) = (window.Cut(pair.Scans.TruthHu.Slices[slice]), window.Cut(pair.Scans.Metal.Slices[slice]));
        var (flesh, implant) = (TruthHu.AtLeast(-500).Except(padding).Erode(2.5).Dilate(2.5), ScanPair.Implant(Metal));
        (Body, Findings) = (flesh.Or(flesh.Holes()), window.Cut(pair.Findings[slice]));
        (Rim, Near) = (implant.Dilate(2 / TruthHu.PixelMm), implant.Dilate(20 / TruthHu.PixelMm));
        Scored = Body.Except(Rim).Except(padding);
        _scanHu = Stored(Attenuation.ToHu(draft.Body.Image));
    }

    public Image TruthHu { get; }

    /// <summary>The share of each pixel that the hardware covers.</summary>
    public Image Metal { get; }

    public Mask Body { get; }

    public Mask Findings { get; }

    /// <summary>The implant, and 2 mm around it.</summary>
    public Mask Rim { get; }

    /// <summary>The implant, and 20 mm around it.</summary>
    public Mask Near { get; }

    /// <summary>The body beyond the rim.</summary>
    public Mask Scored { get; }

    /// <summary>An image within the usual scale of a scanner.</summary>
    public static Image Stored(Image hu) => hu.Map(value => Math.Clamp(value, LowestHu, HighestHu));

    public float ScanErrorHu(Mask where) => where.IsEmpty ? 0 : (float)where.RmsBetween(_scanHu.Pixels, TruthHu.Pixels);
}
