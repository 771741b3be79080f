namespace MarNode.Validation.Scoring;

/// <summary>One of the <see cref="Scores"/>, as tables name it.</summary>
internal sealed record Measure(string Name, string Format, Func<Scores, double> Take)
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
}
