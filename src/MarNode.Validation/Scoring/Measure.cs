using MarNode.Validation.Commissioning;

namespace MarNode.Validation.Scoring;

/// <summary>One of the <see cref="Scores"/>, as tables name it and the commissioning report explains it.</summary>
internal sealed record Measure(
    string Name, string Format, Func<Scores, double> Take, string Title = "", double Ideal = 0, string Meaning = "")
{
    public static IReadOnlyList<Measure> OfCases { get; } =
    [
        new("error", "0.000", of => of.Error),
        new("near", "0.000", of => of.Near),
        new("bone", "0.000", of => of.Bone),
        new("ssim", "0.000", of => of.Ssim),
        new("harm%", "0.000", of => of.HarmPercent),
        new("metal%", "0.000", of => of.MetalPercent),
    ];

    /// <summary>The kinds of measure of the AAPM CT-MAR challenge (2024), and the findings.</summary>
    public static IReadOnlyList<Measure> OfCommissioning { get; } =
    [
        new("error_hu", "0.0", of => of.ErrorHu, "Error, HU", 0,
            "The root mean square of the difference from the truth."),
        new("noise_ratio", "0.00", of => of.Noise, "Noise", 1,
            $"The standard deviation as a share of the truth's, in the even square of {Reference.NoiseCellMm} mm that "
            + "the metal disturbs least. Below 1, the image was smoothed."),
        new("sharpness_ratio", "0.00", of => of.Sharpness, "Sharpness", 1,
            $"The 90th percentile of the Sobel gradient on the truth's edges within {Reference.AroundMm} mm of the "
            + "metal, as a share of the truth's. Blur lowers it, and streaks raise it."),
        new("streak_amplitude_hu", "0", of => of.StreakAmplitudeHu, "Streaks, HU", 0,
            $"Within {Reference.AroundMm} mm of the metal, the mean of the highest 5% of the errors less that of the "
            + "lowest 5%."),
        new("ssim", "0.000", of => of.Ssim, "SSIM", 1,
            "The structural similarity to the truth, in the window from −160 to 240 HU."),
        new("bone_dice", "0.00", of => of.BoneDice, "Bone", 1,
            $"The overlap (Dice) of what is above {Scores.BoneOutlineHu} HU with the same in the truth."),
        new("metal_dice", "0.00", of => of.MetalDice, "Metal", 1,
            "The overlap (Dice) of the implant with what is 250 HU brighter than any tissue beside it."),
        new("water_path_error_mm", "0.0", of => of.PathErrorMm, "Path error, mm", 0,
            $"The error in the water-equivalent path from the skin to the tissue within {Reference.AroundMm} mm of the "
            + "metal: the 95th percentile over the rays from four sides, none of which crosses metal. It uses a "
            + "generic curve of stopping power, and not your planning system's."),
        new("finding_contrast_kept", "0.00", of => of.FindingsKept.Median(), "Finding kept", 1,
            "The share of its contrast that a planted finding keeps; the median of a case's. The findings are discs of "
            + $"{2 * StandardFindings.RadiusMm} mm, {StandardFindings.NearestMm} to {StandardFindings.FarthestMm} mm "
            + $"from the metal: lesions of +{StandardFindings.LesionHu} HU, and holes in bone. Streaks that merely "
            + "hide one do not lower it."),
    ];
}
