using MarNode.Correction.Steps.Contours;
using MarNode.Correction.Steps.Priors;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public sealed class PriorTests
{
    private static readonly ImageGrid Grid = new(96, 96, 1);
    private static readonly Projector Projector = ParallelGeometry.Covering(Grid).CreateProjector(Grid);

    [Fact]
    public void A_contour_finds_a_disc_in_noise_that_defeats_a_threshold()
    {
        var random = new Random(1);
        var image = Draw((x, y) => (double.Hypot(x, y) < 25 ? 1300 : 1000) + 600 * (random.NextDouble() - 0.5));
        var (threshold, disc) = (image.Where(value => value > 1150), Draw(double.Hypot).Where(radius => radius < 25));

        var (inside, saved) = ChanVese.Segment(image, threshold, image.Where(_ => true), ChanVese.DefaultMu);

        Assert.True(saved > 0 && Wrong(threshold) > 2000 && Wrong(inside) < 150, $"{Wrong(inside)}");

        int Wrong(Mask mask) => mask.Except(disc).Count + disc.Except(mask).Count;
    }

    [Theory]
    [InlineData(0.1, new[] { 0, 1000, 1400, 2600 })]
    [InlineData(3, new[] { 0, 1024, 2600 })]
    public void Recursive_contours_find_as_many_tissues_as_mu_allows(double mu, int[] means)
    {
        var image = Draw((x, y) => double.Hypot(x - 17, y) < 14 ? 2600 : double.Hypot(x + 18, y) < 10 ? 1400 : double.Hypot(x, y) < 43 ? 1000 : 0);

        var found = RecursiveContours.Segment(image, mu);

        Assert.Equal(image.Pixels.Length, found.Sum(subregion => subregion.Pixels.Count));
        Assert.Equal(means.Select(mean => (float)mean), found.Select(subregion => subregion.Mean).Order(), (a, b) => Math.Abs(a - b) < 25);
    }

    [Fact]
    public void A_uniform_image_is_one_subregion() => Assert.Equal(1000, Assert.Single(RecursiveContours.Segment(Draw((_, _) => 1000), 0)).Mean);

    [Theory]
    [InlineData(1700, 1700)]
    [InlineData(-500, 0)]
    public void Weights_are_fitted_outside_the_trace_and_never_negative(float actual, double expected)
    {
        Sinogram[] basis = [Projector.Project(Draw((x, y) => x < 0 && double.Hypot(x, y) < 40 ? 1 : 0)), Projector.Project(Draw((x, y) => double.Hypot(x - 20, y) < 8 ? 1 : 0))];
        var metal = Projector.Project(Draw((x, y) => double.Hypot(x, y - 15) < 4 ? 30000 : 0));

        var weights = PriorWeights.Fit(basis[0] * 1000 + basis[1] * actual + metal, basis, metal.Where(value => Math.Abs(value) > 1), alpha: 0.1, guess: [900, 1200]);

        Assert.Equal(1000, weights[0], 40.0);
        Assert.Equal(expected, weights[1], 2.0);
    }

    [Fact]
    public void Correlation_is_one_for_equal_patches_and_falls_with_their_ratio()
    {
        var pattern = Draw((x, y) => 100 * Math.Sin(x + 2 * y));

        Assert.All(new[] { (1f, 1.0), (-1f, -1.0), (2f, 0.8) }, pair =>
            Assert.Equal(pair.Item2, CombinedImage.Correlation(pattern, pattern.Map(value => pair.Item1 * value), 9)[0, 50], 1e-4));
    }

    [Fact]
    public void The_combined_image_avoids_the_streak_of_each_source_also_in_bone_and_air()
    {
        var truth = Draw((x, y) => Math.Abs(x) > 40 ? 0 : Math.Abs(x - 15) < 4 && Math.Abs(Math.Abs(y) - 20) < 4 ? 2000 : 1000);
        var original = truth + Draw((x, y) => Math.Abs(y + 20) < 12 ? x > 0 && x < 40 ? -500 : 700 : 0);
        var interpolated = truth + Draw((x, y) => Math.Abs(y - 20) < 12 && Math.Abs(x) < 40 ? -300 : 0);

        var combined = CombinedImage.Of(original, interpolated, new Mask(96, 96), 9, -600, 200);

        Assert.Equal(truth.Pixels, combined.Pixels);
    }

    private static Image Draw(Func<double, double, double> value) => new(Grid, [.. Enumerable.Range(0, 96 * 96).Select(i => (float)value(Grid.XMm(i % 96), Grid.YMm(i / 96)))]);
}
