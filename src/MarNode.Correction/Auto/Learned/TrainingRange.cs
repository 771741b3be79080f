using System.Globalization;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>What the networks have seen. They give no sign of it when they are wrong about anything else.</summary>
internal static class TrainingRange
{
    /// <summary>A little beyond the 0.21 to 1.37 mm of the training data.</summary>
    private const double FinestMm = 0.15, CoarsestMm = 1.6;

    private const int SmallestSide = 48;

    /// <summary>Two large joints with their cups cover about 50 cm².</summary>
    private const double MostMetalCm2 = 90;

    /// <summary>A body is mostly fat, muscle and organs, even under heavy streaks. A dry specimen or a wrong scale is not.</summary>
    private const float SoftFromHu = -250, SoftToHu = 250, FleshFromHu = -500;

    private const double LeastSoftShare = 0.25;

    /// <summary>How a slice differs from the training data, or null if it does not.</summary>
    public static string? WhyOutside(MaskedSlice slice)
    {
        var flesh = slice.Image.AtLeast(Attenuation.FromHu(FleshFromHu)).And(slice.Readable);
        var soft = flesh.And(slice.Image.AtLeast(Attenuation.FromHu(SoftFromHu))).And(slice.Image.AtMost(Attenuation.FromHu(SoftToHu)));
        var metalCm2 = slice.Metal.Count * slice.PixelMm * slice.PixelMm / 100;
        return WhyOutside(slice.Grid with { PixelMm = slice.PixelMm }) switch
        {
            { } reason => reason,
            _ when metalCm2 > MostMetalCm2 => "it was not trained on so much metal",
            _ when soft.Count <= LeastSoftShare * flesh.Count => "it was not trained on slices with so little soft tissue",
            _ => null,
        };
    }

    /// <summary>The same for what all slices of a series share.</summary>
    public static string? WhyOutside(ImageGrid grid) => grid switch
    {
        { PixelMm: < FinestMm or > CoarsestMm } =>
            string.Create(CultureInfo.InvariantCulture, $"it was not trained on pixels of {grid.PixelMm:0.###} mm"),
        { Width: < SmallestSide } or { Height: < SmallestSide } => "it was not trained on so small an image",
        _ => null,
    };
}
