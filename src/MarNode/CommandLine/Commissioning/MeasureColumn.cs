using MarNode.Tomography;
using MarNode.Validation.Commissioning;

namespace MarNode.CommandLine.Commissioning;

/// <summary>A measure as the report and the CSV name and explain it.</summary>
internal sealed record MeasureColumn(string Title, string CsvName, string Format, double Ideal, string Meaning)
{
    public static IReadOnlyList<(MeasureColumn Column, Func<Measures, Image, double> Take)> OfImages { get; } =
    [
        (new("Error, HU", "error_hu", "0.0", 0, "The root mean square of the difference from the truth."), (of, hu) => of.ErrorHu(hu)),
        (new("Noise", "noise_ratio", "0.00", 1, $"The standard deviation as a share of the truth's, in the even square of {Measures.NoiseCellMm} mm that "
            + "the metal disturbs least. Below 1, the image was smoothed."), (of, hu) => of.Noise(hu)),
        (new("Sharpness", "sharpness_ratio", "0.00", 1, $"The 90th percentile of the Sobel gradient on the truth's edges within {Measures.AroundMm} mm "
            + "of the metal, as a share of the truth's. Blur lowers it, and streaks raise it."), (of, hu) => of.Sharpness(hu)),
        (new("Streaks, HU", "streak_amplitude_hu", "0", 0, $"Within {Measures.AroundMm} mm of the metal, the mean of the highest 5% of the errors less "
            + "that of the lowest 5%."), (of, hu) => of.StreakAmplitudeHu(hu)),
        (new("SSIM", "ssim", "0.000", 1, "The structural similarity to the truth, in the window from −160 to 240 HU."), (of, hu) => of.Ssim(hu)),
        (new("Bone", "bone_dice", "0.00", 1, $"The overlap (Dice) of what is above {Measures.BoneAboveHu} HU with the same in the truth."),
            (of, hu) => of.BoneDice(hu)),
        (new("Metal", "metal_dice", "0.00", 1, "The overlap (Dice) of the implant with what is 250 HU brighter than any tissue beside it."),
            (of, hu) => of.MetalDice(hu)),
        (new("Path error, mm", "water_path_error_mm", "0.0", 0, "The error in the water-equivalent path from the skin to the tissue within "
            + $"{Measures.AroundMm} mm of the metal: the 95th percentile over the rays from four sides, none of which crosses metal. "
            + "It uses a generic curve of stopping power, and not your planning system's."), (of, hu) => of.PathErrorMm(hu)),
    ];

    public static IReadOnlyList<MeasureColumn> All { get; } =
    [
        .. OfImages.Select(measure => measure.Column),
        new("Finding kept", "finding_contrast_kept", "0.00", 1, "The share of its contrast that a planted finding keeps; the median of a case's. "
            + $"The findings are discs of {2 * StandardFindings.RadiusMm} mm, {StandardFindings.NearestMm} to {StandardFindings.FarthestMm} mm from the metal: "
            + $"lesions of +{StandardFindings.LesionHu} HU, and holes in bone. Streaks that merely hide one do not lower it."),
    ];
}
