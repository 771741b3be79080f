using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Correction.Rays;
using MarNode.Correction.Segmentation;
using MarNode.Correction.Steps;
using MarNode.Correction.Tests.Measured;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;
using static MarNode.Correction.Tests.Measured.TestScans;

namespace MarNode.Correction.Tests.Segmentation;

public class SinogramSegmentationTests
{
    private const string Name = "sinogram-segmentation";

    private static readonly ScanProtocol Whole = Protocol(Phantom.Rod);
    private static readonly Sinogram Rods = Measure(Phantom.Rod);
    private static readonly Sinogram NoRods = Measure(Phantom.Rod, withMetal: false);

    [Theory]
    [InlineData(38, 52)]
    [InlineData(42, 48)]
    public void The_contour_finds_a_band_on_a_slope_that_no_threshold_could(int from, int to)
    {
        var sinogram = new Sinogram(30, 100, [.. Enumerable.Range(0, 3000).Select(i => i % 100 * 0.02f + (i % 100 is >= 40 and < 50 ? 1 : 0))]);
        var start = new Mask(100, 30);
        Array.ForEach([.. Enumerable.Range(0, 30)], view => start.Add(new PixelRun(view, from, to)));

        var region = LocalBinaryFitting.Segment(sinogram, start, sigma: 3, iterations: 12);

        Assert.Equal([(40, 50)], region.Runs(15));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_Hough_transform_finds_the_point_of_a_broken_curve_and_not_a_straight_line(bool fan)
    {
        var (geometry, grid) = (fan ? (ScanGeometry)Fan(Phantom.Rod) : new ParallelGeometry(120, 192, 0.7) { CentreChannel = 93 }, Whole.Grid);
        var point = new Mask(grid.Width, grid.Height) { [95, 40] = true };
        var region = MetalTrace.Of(point.Dilate(1), geometry.CreateProjector(grid));
        for (var view = 0; view < geometry.Views; view++)
        {
            Array.ForEach([.. Enumerable.Range(0, view % 40 < 10 ? geometry.Channels : 0)], channel => region[channel, view] = false);
            region[30, view] = true;
        }

        var votes = SinusoidHough.Vote(
            new RaySet(ConeGeometry.OneRow(geometry), region.Runs()), grid, 0, point.Dilate(200));
        var peaks = SinusoidHough.Peaks(votes, fewest: 0.5);

        Assert.Equal(0.75, votes[95, 40], 0.02);
        Assert.True(peaks[95, 40]);
        Assert.All(Enumerable.Range(0, peaks.Width * peaks.Height).Where(i => peaks[i]), i => Assert.InRange(double.Hypot(i % grid.Width - 95, i / grid.Width - 40), 0, 2));
    }

    [Fact]
    public void Smoothing_closes_a_hole_and_leaves_a_lone_ray_alone()
    {
        var trace = new Mask(20, 9) { [17, 4] = true };
        Array.ForEach([.. Enumerable.Range(0, 9)], view => trace.Add(new PixelRun(view, 5, 10)));
        trace[7, 4] = false;

        Assert.Equal([(4, 11), (17, 18)], TraceOutline.Smooth(trace).Runs(4));
    }

    [Fact]
    public void Edge_matching_carries_a_slanting_ridge_further_into_the_trace_than_a_straight_bridge()
    {
        var truth = new Sinogram(60, 60, [.. Enumerable.Range(0, 3600).Select(i => Math.Abs(i / 60 - i % 60) < 4 ? 1e5f : 0)]);
        var trace = new Mask(60, 60);
        Array.ForEach([.. Enumerable.Range(0, 60)], view => trace.Add(new PixelRun(view, 27, 33)));

        Assert.InRange((EdgeMatching.Replace(truth, trace) - truth).Values.Rms() / (Inpaint.Linear(truth, trace) - truth).Values.Rms(), 0, 0.7);
    }

    [Fact]
    public void The_opposite_view_of_a_clear_neighbour_beats_interpolation()
    {
        var (scan, truth) = (Scan(Whole, Rods, Rods, NoRods), Scan(Whole, NoRods).Hu());

        var made = scan.Through(Name, ("Replacement", "opposite-view")).Reconstruct(0).Result;

        Assert.Contains("100% of the trace from neighbouring", made.Action, StringComparison.Ordinal);
        Assert.InRange((made.Hu - truth).Disc(18).Rms() / (scan.Hu(Name) - truth).Disc(18).Rms(), 0, 0.7);
    }

    [Fact]
    public void Without_a_clear_neighbour_the_opposite_view_says_so_and_matches_edges()
    {
        var scan = Scan(Whole, Rods, Rods);

        var made = scan.Through(Name, ("Replacement", "opposite-view")).Reconstruct(0).Result;

        Assert.Contains(" 0% of the trace from neighbouring", made.Action, StringComparison.Ordinal);
        Assert.Equal(scan.Hu(Name).Pixels, made.Hu.Pixels);
    }

    [Fact]
    public void An_image_is_corrected_through_its_virtual_sinogram()
    {
        var (slice, truth, detector) = (new CtSlice(Scan(Whole, Rods).Hu()), Scan(Whole, NoRods).Hu(), new MetalDetector());

        var corrected = PipelineCatalog.Create(Name)
            .ForImages!.Correct(slice, detector.Combine([detector.Examine(slice)], 1).Slices[0]).Hu;

        Assert.InRange((corrected - truth).Disc(18).Rms() / (slice.Hu - truth).Disc(18).Rms(), 0, 0.4);
        Assert.Equal(slice.Hu.Disc(3, 25), corrected.Disc(3, 25));
    }
}
