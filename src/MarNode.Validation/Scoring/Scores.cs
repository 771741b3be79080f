using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Metrics;
using MarNode.Tomography;

namespace MarNode.Validation.Scoring;

/// <summary>What a correction gained and what it harmed, in the tissue of one slice. A figure whose region is empty is NaN.</summary>
/// <param name="Error">The root mean square of the error, as a share of the uncorrected scan's.</param>
/// <param name="Near">The same near the implants.</param>
/// <param name="Bone">The same in bone.</param>
/// <param name="Ssim">The structural similarity in a soft-tissue window.</param>
/// <param name="HarmPercent">The pixels whose error grew by more than <see cref="HarmHu"/>.</param>
/// <param name="MetalPercent">Of the implants' pixels that the scan shows as metal, those that still look like it.</param>
internal sealed record Scores(double Error, double Near, double Bone, double Ssim, double HarmPercent, double MetalPercent)
{
    public const float HarmHu = 40;

    private const float BoneAboveHu = 300, StillMetalHu = 2000;
    private const float WindowLowHu = -160, WindowHighHu = 240;

    public static Scores Of(Reference truth, Image scan, Image corrected)
    {
        var (before, after) = (truth.ErrorOf(scan), truth.ErrorOf(corrected));
        var growth = after.Map(Math.Abs) - before.Map(Math.Abs);
        var shownAsMetal = truth.Implant.And(scan.AtLeast((float)MetalDetector.DefaultThresholdHu));
        return new Scores(
            Error: ShareLeft(truth.Tissue),
            Near: ShareLeft(truth.Tissue.And(truth.Within(Reference.NearMm))),
            Bone: ShareLeft(truth.Tissue.And(truth.Hu.Where(hu => hu > BoneAboveHu))),
            Ssim: Similarity(truth, corrected),
            HarmPercent: growth.In(truth.Tissue).PercentWhere(hu => hu > HarmHu),
            MetalPercent: corrected.In(shownAsMetal).PercentWhere(hu => hu >= StillMetalHu));

        double ShareLeft(Mask region) => after.In(region).Rms() / before.In(region).Rms();
    }

    /// <summary>The mean of each figure.</summary>
    public static Scores Mean(IReadOnlyList<Scores> all) => new(
        all.Select(one => one.Error).Mean(),
        all.Select(one => one.Near).Mean(),
        all.Select(one => one.Bone).Mean(),
        all.Select(one => one.Ssim).Mean(),
        all.Select(one => one.HarmPercent).Mean(),
        all.Select(one => one.MetalPercent).Mean());

    public static double Similarity(Reference truth, Image hu)
    {
        const float rangeHu = WindowHighHu - WindowLowHu;
        var quality = new RegionQuality(rangeHu);
        quality.Add(new RatedSlice(Windowed(hu), Windowed(truth.Hu), rangeHu), truth.Tissue);
        return quality.Ssim;
    }

    private static Image Windowed(Image hu) => hu.Map(value => Math.Clamp(value, WindowLowHu, WindowHighHu));
}
