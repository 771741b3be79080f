using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public sealed class InpaintTests
{
    private const int Size = 40;

    private static readonly Mask Disc = Draw((view, channel) => double.Hypot(view - 20, channel - 18)).Where(radius => radius < 9);

    [Fact]
    public void Linear_restores_a_ramp() => AssertRestores((view, channel) => 30 * channel + view * view, Inpaint.Linear);

    [Fact]
    public void Harmonic_restores_a_saddle() => AssertRestores((view, channel) => channel * channel - view * view, Inpaint.Harmonic);

    [Fact]
    public void Spline_restores_a_parabola() => AssertRestores((view, channel) => Math.Pow(channel - view, 2), Inpaint.Spline);

    [Fact]
    public void Guided_restores_the_priors_detail_on_a_ramp() =>
        AssertRestores((view, channel) => Detail(view, channel) + 50 * channel, (sinogram, trace) => Inpaint.Guided(sinogram, Draw(Detail), trace));

    [Fact]
    public void Normalized_restores_a_multiple_of_the_prior_to_a_thousandth() =>
        AssertRestores((view, channel) => 1.2 * Detail(view, channel), (sinogram, trace) => Inpaint.Normalized(sinogram, Draw(Detail), trace), tolerance: 250);

    [Fact]
    public void A_trace_at_the_edge_repeats_its_neighbour_and_one_over_a_whole_view_stays()
    {
        var trace = Draw((view, channel) => view == 1 || channel < 5 ? 1 : 0).Where(value => value > 0);

        Assert.All(new[] { Inpaint.Linear, Inpaint.Spline }, inpaint =>
        {
            var repaired = inpaint(Draw((_, channel) => channel), trace);
            Assert.Equal((5, 0, 7), (repaired[0, 0], repaired[1, 0], repaired[1, 7]));
        });
    }

    [Fact]
    public void Dual_thresholds_keep_the_whole_of_a_stretch_that_peaks_and_nothing_of_one_that_does_not()
    {
        var trace = SinogramThresholds.Trace(new Sinogram(1, 12, [0, 2, 2, 0, 0, 0, 2, 9, 2, 0, 0, 0]), lower: 1, upper: 5);

        Assert.Equal([(5, 10)], trace.Runs(0));
    }

    private static double Detail(int view, int channel) => 200_000 + 10_000 * Math.Sin(channel + view);

    private static void AssertRestores(Func<int, int, double> truth, Func<Sinogram, Mask, Sinogram> inpaint, double tolerance = 0.1)
    {
        var repaired = inpaint(Draw((view, channel) => Disc[channel, view] ? 1e6 : truth(view, channel)), Disc);

        Assert.InRange((repaired - Draw(truth)).Values.Max(Math.Abs), 0, tolerance);
    }

    private static Sinogram Draw(Func<int, int, double> value) => new(Size, Size, [.. Enumerable.Range(0, Size * Size).Select(i => (float)value(i / Size, i % Size))]);
}
