using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>A measure of commissioning, as the report explains it.</summary>
/// <param name="Measure">Its name is a column of the CSV file, and a key of the tolerances.</param>
/// <param name="Title">For the report's tables.</param>
/// <param name="Ideal">The truth's own value.</param>
/// <param name="Default">Our tolerance.</param>
/// <param name="Meaning">How it is taken.</param>
/// <param name="Why">The reason for that tolerance.</param>
internal sealed record Criterion(Measure Measure, string Title, double Ideal, Tolerance Default, string Meaning, string Why)
{
    private const string Window = "the soft-tissue window of 400 HU";

    /// <summary>Each shell around the metal, and how much of it a beam crosses.</summary>
    private static readonly (string Key, string Words, (double, double) Mm, double CrossedMm)[] Distances =
    [
        ("near", "to 10 mm", (Reference.MarginMm, 10), 8),
        ("middle", "10–30 mm", (10, 30), 20),
        ("far", "beyond 30 mm", (30, double.PositiveInfinity), 50),
    ];

    /// <summary>
    /// The kinds of measure of the AAPM CT-MAR challenge (2024), and what planners and radiologists ask beside them.
    /// </summary>
    public static IReadOnlyList<Criterion> All { get; } =
    [
        new(new("error_hu", "0.0", of => of.ErrorHu), "Error, HU", 0, new(null, 40),
            "The root mean square of the difference from the truth.", $"It is a tenth of {Window}."),
        new(new("noise_ratio", "0.00", of => of.Noise), "Noise", 1, new(0.7, 1.4),
            $"The standard deviation as a share of the truth's, in the even square of {Reference.NoiseCellMm} mm "
            + "that the metal disturbs least. Below 1, the image was smoothed.",
            "Twice or half the dose would change the noise as much."),
        new(new("sharpness_ratio", "0.00", of => of.Sharpness), "Sharpness", 1, new(0.8, 1.25),
            $"The 90th percentile of the Sobel gradient on the truth's edges within {Reference.AroundMm} mm of the "
            + "metal, as a share of the truth's. Blur lowers it, and streaks raise it.",
            "An edge of 1 mm then widens or narrows by a quarter of a millimetre."),
        new(new("streak_amplitude_hu", "0", of => of.StreakAmplitudeHu), "Streaks, HU", 0, new(null, 400),
            $"Within {Reference.AroundMm} mm of the metal, the mean of the highest 5% of the errors less that of "
            + "the lowest 5%.",
            $"Stronger streaks span all of {Window}, and hide what lies under them."),
        new(new("ssim", "0.000", of => of.Ssim), "SSIM", 1, new(0.67, null),
            "The structural similarity to the truth, in the window from −160 to 240 HU.",
            "Below it, the errors' texture is stronger than the tissue's."),
        new(new("bone_dice", "0.00", of => of.BoneDice), "Bone", 1, new(0.8, null),
            $"The overlap (Dice) of what is above {Scores.BoneOutlineHu} HU with the same in the truth.",
            "Noise alone carries marrow and contrast agent across that value, and may cost half of what is allowed."),
        new(new("metal_dice", "0.00", of => of.MetalDice), "Metal", 1, new(0.5, null),
            "The overlap (Dice) of the implant with what is 250 HU brighter than any tissue beside it.",
            "Blur alone makes a thin part look twice as large, which gives 0.67. Markers and clips are thinner than a "
            + "pixel, and need only 0.25."),
        .. Biases("soft", "Soft tissue", (-20, 150), huPerWater: 1000),
        .. Biases("fat", "Fat", (-200, -30), huPerWater: 1000),
        .. Biases("bone", "Bone", (200, float.MaxValue), huPerWater: 2000),
        Path("water_path_error_mm", "beside", of => of.PathErrorMm,
            $"have metal on one side, within {Reference.AroundMm} mm"),
        Path("water_path_between_mm", "between", of => of.PathBetweenErrorMm, "have metal on both sides"),
        new(new("finding_contrast_kept", "0.00", of => of.FindingKept), "Finding kept", 1, new(0.7, null),
            "The share of its contrast that a planted finding keeps; the median of a case's. The findings are "
            + $"{2 * StandardFindings.RadiusMm} mm wide, and {StandardFindings.NearestMm} to "
            + $"{StandardFindings.FarthestMm} mm from the metal: lesions of +{StandardFindings.LesionHu} HU, and "
            + "holes in bone. Streaks that merely hide one do not lower it.",
            "That costs as much contrast to noise as halving the dose."),
        new(new("lucent_line_kept", "0.00", of => of.LucentKept), "Lucent line kept", 1, new(Finding.LostBelow, null),
            $"The share of its contrast that a line of loosening keeps: the bone within {Reference.MarginMm} mm of "
            + "the metal, turned into soft tissue.",
            "With less than half, the image is nearer to intact bone than to the line."),
        new(new("lucent_line_invented_percent", "0.0", of => of.LucentInventedPercent), "Lucent line invented, %", 0,
            new(null, 15),
            $"The share of that same bone, when it is intact, that reads over {Scores.LucentHu} HU too dark.",
            "More would darken about one whole zone of the seven in which loosening is read around a stem."),
    ];

    private static IEnumerable<Criterion> Biases(
        string key, string title, (float FromHu, float ToHu) tissue, double huPerWater) =>
        from distance in Distances
        let hu = huPerWater / distance.CrossedMm
        select new Criterion(
            new($"bias_{key}_{distance.Key}_hu", "0", of => of.BiasHu(tissue, distance.Mm)), $"{title} {distance.Words}, HU",
            0, new(-hu, hu),
            $"The mean error at that distance from the metal, where the truth has {tissue.FromHu} HU "
            + $"{(tissue.ToHu < float.MaxValue ? $"to {tissue.ToHu} HU" : "or more")}.",
            $"It shifts the range of a beam by 1 mm in {distance.CrossedMm} mm of such tissue.");

    private static Criterion Path(string name, string where, Func<Scores, double> take, string which) => new(
        new(name, "0.0", take), $"Path {where}, mm", 0, new(null, 4),
        "The error in the water-equivalent path, from the skin to the depth of the furthest implant: the 95th "
        + $"percentile over the beams from {WaterEquivalentPaths.Directions} sides that {which} and cross none. It "
        + "uses a generic curve of stopping power, not your planning system's.",
        "At a depth of 10 cm, more would exceed the whole range margin of 2.8% + 1.2 mm that Schuemann et al. recommend "
        + "for liver and prostate (Phys Med Biol 2014, 59:4007, abstract).");
}
