using MarNode.Correction;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Tests.Validation;

/// <summary>A square of noisy water, 100 mm wide, with a bar of bone and an implant of 4 mm in its middle.</summary>
public sealed class ScoresTests
{
    private static readonly ImageGrid Grid = new(120, 120, 1);
    private static readonly Image Truth = Draw((x, y) => Math.Max(Math.Abs(x), Math.Abs(y)) > 50 ? -1000 : (y is > 10 and < 20 ? 600 : 0) + Noise(x, y));
    private static readonly Mask Implant = Draw((x, y) => Math.Max(Math.Abs(x), Math.Abs(y))).Where(distance => distance < 2);

    [Fact]
    public void An_offset_is_an_error_and_lengthens_the_path_but_is_no_streak_noise_or_blur()
    {
        var image = Truth.Map(hu => hu + 40);

        Assert.Equal(40, Of(image).ErrorHu, 0.01);
        Assert.Equal(0, Of(image).StreakAmplitudeHu, 0.01);
        Assert.Equal(1, Of(image).Noise, 0.001);
        Assert.Equal(1, Of(image).Sharpness, 0.001);

        // The longest rays cross the 71 mm from a corner to the middle, where 40 HU are 2% of stopping power.
        Assert.InRange(Of(image).PathErrorMm, 1.35, 1.5);
        Assert.True(double.IsNaN(Of(image).PathBetweenErrorMm));
    }

    [Fact]
    public void A_band_between_two_implants_shifts_the_beams_between_them_and_biases_only_its_tissue()
    {
        var two = new Reference(new(Truth),
            Draw((x, y) => (float)double.Hypot(Math.Abs(x) - 30, y)).Where(distance => distance < 4));
        var image = Truth + Draw((x, y) => Math.Abs(x) < 22 && Math.Abs(y) < 5 ? -500 : 0);
        var scores = Scores.Of(two, Truth, image);

        // At least 10 mm of half the stopping power, and more on a slant.
        Assert.InRange(scores.PathBetweenErrorMm, 5, 22);
        Assert.InRange(scores.BiasHu((-20, 150), (2, 10)), -200, -20);
        Assert.Equal(0, scores.BiasHu((200, 3000), (2, double.PositiveInfinity)), 0.01);
        Assert.True(double.IsNaN(scores.BiasHu((-200, -30), (2, 10))));
    }

    [Fact]
    public void A_lucent_line_counts_as_kept_by_its_contrast_and_as_invented_where_intact_bone_is_dark()
    {
        var bone = new Reference(new(Draw((_, _) => 600)), Implant);
        var line = Draw((_, _) => 0);
        bone.Rim.Paint(line.Pixels, -560);

        var scores = Scores.Of(bone, bone.Hu,
            bone.Hu + Draw((x, _) => x > 0 ? -300 : -100)) with
        { Planted = new(line, line.Map(hu => hu / 4), []) };

        Assert.Equal(0.25, scores.LucentKept, 1e-6);
        Assert.Equal(50, scores.LucentInventedPercent, 1e-6);
    }

    [Fact]
    public void Half_the_contrast_is_half_the_noise_and_half_the_sharpness()
    {
        var image = Truth.Map(hu => hu / 2);

        Assert.Equal(0.5, Of(image).Noise, 0.001);
        Assert.Equal(0.5, Of(image).Sharpness, 0.001);
    }

    [Fact]
    public void A_bright_and_a_dark_streak_add_up_to_the_amplitude() =>
        Assert.Equal(300, Of(Truth + Draw((x, _) => x is > 5 and < 15 ? 100 : x is > -15 and < -5 ? -200 : 0))
            .StreakAmplitudeHu, 0.01);

    [Fact]
    public void Lost_bone_and_bloom_lower_their_overlaps()
    {
        var halfTheBone = Truth + Draw((x, y) => x > 0 && y is > 10 and < 20 ? -600 : 0);
        var bloomed = Truth + Draw((x, y) => Math.Abs(x) < 4 && Math.Abs(y) < 2 ? 3000 : 0);

        Assert.Equal(2 / 3.0, Of(halfTheBone).BoneDice, 0.001);
        Assert.Equal(2 / 3.0, Of(bloomed).MetalDice, 0.001);
    }

    private static Scores Of(Image hu) => Scores.Of(new Reference(new CtSlice(Truth), Implant), Truth, hu);

    private static float Noise(double x, double y) => (float)(10 * Math.Sin(x * 12.9898 + y * y * 78.233));

    private static Image Draw(Func<double, double, double> hu) =>
        new(Grid, [.. Enumerable.Range(0, Grid.Width * Grid.Height).Select(i => (float)hu(Grid.XMm(i % Grid.Width), Grid.YMm(i / Grid.Width)))]);
}
