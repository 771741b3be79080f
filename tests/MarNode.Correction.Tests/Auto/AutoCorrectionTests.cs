using MarNode.Correction.Auto;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto;

public class AutoCorrectionTests
{
    private static readonly Scanner Scanner = new(Phantom.Jaw, new ScanSettings { Matrix = 144, FieldOfViewMm = 190 });
    private static readonly Lazy<CtSlice> WithMetal = new(() => new(Scanner.Scan()));
    private static readonly Lazy<CtSlice> Clean = new(() => new(Scanner.Reconstruct(Scanner.Measure(withMetal: false))));

    [Theory]
    [InlineData(new[] { 0, 3, 6, 9, 12.0 }, 2, "0 1 3 4")]
    [InlineData(new[] { 0, 5, 10, 15, 20.0 }, 1, "- 0 2 3")]
    [InlineData(new[] { 0, 1, 2, 3, 4, 5, 6.0 }, 3, "0 2 4 6")]
    [InlineData(new[] { 0, 0.5, 1, 1.5, 2, 2.5, 3 }, 0, "- - 2 5")]
    [InlineData(new[] { 0, 2.5, 9, 10, 14.0 }, 2, "- - 3 4")]
    [InlineData(new[] { 7.0 }, 0, "- - - -")]
    public void Neighbours_are_chosen_by_distance_and_never_across_a_gap(double[] positionsMm, int index, string expected) =>
        Assert.Equal(expected, string.Join(' ', new Neighbourhood(Stack(positionsMm), index).Slices.Select(one => $"{one}".PadRight(1, '-'))));

    [Theory]
    [InlineData(new[] { 0, 1, 2, 3, 4, 5.0 }, 4)]
    [InlineData(new[] { 0, 2.5, 5, 7.5, 10 }, 3)]
    [InlineData(new[] { 0, 5, 10.0 }, 2)]
    [InlineData(new[] { 0, 6, 7.0 }, 1)]
    public void Slices_beyond_the_reach_of_the_metal_come_back_as_they_are(double[] positionsMm, int reached)
    {
        var work = Scans.Auto("on").Begin(Stack(positionsMm, withMetal: 0));

        Assert.Equal(Enumerable.Range(0, reached), Enumerable.Range(0, positionsMm.Length).Where(work.WorksOn));
        Assert.Same(Clean.Value.Hu, work.Correct(reached, Clean.Value).Hu);
    }

    [Fact]
    public void Without_the_networks_only_slices_with_metal_change() =>
        Assert.Equal([0], Enumerable.Range(0, 3).Where(Scans.Auto("off").Begin(Stack([0, 1, 2], withMetal: 0)).WorksOn));

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void A_slice_without_streaks_beside_the_metal_hardly_changes(double spacingMm)
    {
        var result = Scans.Auto("on").Begin(Stack([0, spacingMm, 2 * spacingMm], withMetal: 0)).Correct(1, Clean.Value);

        var change = (result.Hu - Clean.Value.Hu).Pixels.Where((_, i) => Clean.Value.Hu.Pixels[i] > -500);
        Assert.InRange(Math.Sqrt(change.Average(hu => hu * hu)), 0, 3);
    }

    [Fact]
    public void Clean_neighbours_leave_less_error_than_none()
    {
        var (scan, truth) = (WithMetal.Value, Scanner.Truth());

        var among = Scans.Auto("on").Begin(Stack([0, 2, 4], withMetal: 1)).Correct(1, scan);

        Assert.InRange(Scans.ErrorLeft(among.Hu, scan.Hu, truth) / Scans.ErrorLeft(Scans.Correct(scan).Hu, scan.Hu, truth), 0, 0.93);
    }

    /// <summary>A helix leaves this where the metal ends: bright on one side, dark on the other, and in blades.</summary>
    [Fact]
    public void Streaks_that_no_ray_explains_are_removed_in_a_volume()
    {
        const int side = 384;
        var scanner = new Scanner(Phantom.HipStem, new ScanSettings { Matrix = side });
        var (scan, truth) = (scanner.Scan(), scanner.Truth());
        var metal = truth.Where(hu => hu >= 3071).Indices();
        var (hubX, hubY) = (metal.Average(i => i % side), metal.Average(i => i / side));
        var windmill = new Image(scan.Grid, [.. Enumerable.Range(0, side * side).Select(i =>
        {
            var place = new System.Numerics.Complex(i % side - hubX, i / side - hubY);
            var hu = 1800 * (Math.Cos(place.Phase) + 0.5 * Math.Cos(15 * place.Phase)) / (place.Magnitude + 12);
            return Math.Abs(scan.Pixels[i]) > 900 ? 0 : (float)hu;
        })]);

        double Left(int slices)
        {
            var (plain, streaked, middle) = (new CtSlice(scan), new CtSlice(scan + windmill), slices / 2);
            var stack = new CtVolume(
                [.. Enumerable.Range(0, slices).Select(index => 2.0 * index)],
                [.. Enumerable.Repeat(Scans.Detect(plain), slices)],
                index => index == middle ? streaked : plain);
            return Scans.ErrorLeft(Scans.Auto("on").Begin(stack).Correct(middle, streaked).Hu, streaked.Hu, truth);
        }

        Assert.InRange(Left(slices: 5) / Left(slices: 3), 0, 0.8);
    }

    /// <summary>Trained on fine pixels alone, it draws a bright halo around each head.</summary>
    [Fact]
    public void The_third_network_does_no_harm_to_coarse_pixels()
    {
        var scanner = new Scanner(Phantom.Hip, new ScanSettings { Matrix = 256 });
        var (scan, truth) = (new CtSlice(scanner.Scan()), scanner.Truth());

        double Left(params double[] positionsMm)
        {
            var stack = new CtVolume(positionsMm, [.. Enumerable.Repeat(Scans.Detect(scan), positionsMm.Length)], _ => scan);
            return Scans.ErrorLeft(Scans.Auto("on").Begin(stack).Correct(0, scan).Hu, scan.Hu, truth);
        }

        Assert.InRange(Left(0, 2, 4) / Left(0, 2), 0, 1.05);
    }

    [Fact]
    public void The_result_is_the_same_in_any_order_on_any_threads_and_alone()
    {
        var stack = Stack([0, 1, 2, 4, 7, 8], withMetal: [1, 2, 5]);
        var (inOrder, shuffled) = (Scans.Auto("on").Begin(stack), Scans.Auto("on").Begin(stack));
        float[] Pixels(StackCorrection work, int index) => work.Correct(index, stack.Read(index)).Hu.Pixels;

        var expected = Enumerable.Range(0, 6).Select(index => Pixels(inOrder, index)).ToArray();

        Parallel.ForEach([5, 1, 3, 1, 0, 4, 2], index => Assert.Equal(expected[index], Pixels(shuffled, index)));
        Assert.Equal(expected[2], Pixels(Scans.Auto("on").Begin(stack), 2));
    }

    [Fact]
    public void Each_neighbour_is_read_once_and_then_let_go()
    {
        var reads = new List<WeakReference>();
        var plain = Stack([.. Enumerable.Range(0, 16).Select(index => 3.0 * index)], withMetal: [.. Enumerable.Range(0, 16)]);
        var work = Scans.Auto("on").Begin(plain with { Read = index => Noted(plain.Read(index) with { }) });

        Enumerable.Range(0, 16).ToList().ForEach(index => work.Correct(index, WithMetal.Value));

        GC.Collect();
        Assert.Equal(16, reads.Count);
        Assert.InRange(reads.Count(slice => slice.IsAlive), 0, 6);
        GC.KeepAlive(work);

        CtSlice Noted(CtSlice slice)
        {
            reads.Add(new WeakReference(slice));
            return slice;
        }
    }

    /// <summary>Corrected at its own size alone, it keeps 0.17 of its error.</summary>
    [Fact]
    public void A_large_image_of_two_hips_keeps_no_dark_band()
    {
        var scanner = new Scanner(Phantom.Hip, new ScanSettings { Matrix = 1024 });
        var (scan, truth) = (scanner.Scan(), scanner.Truth());

        var result = Scans.Correct(new CtSlice(scan)).Hu;

        Assert.InRange(Scans.ErrorLeft(result, scan, truth), 0, 0.136);
        Assert.InRange(result.Where(hu => hu < -400).And(truth.Where(hu => hu > -150)).Erode(1).Count, 0, 20);
    }

    private static CtVolume Stack(double[] positionsMm, params int[] withMetal)
    {
        var (metal, none) = (Scans.Detect(WithMetal.Value), new SliceMetal(Clean.Value.Hu.Grid, []));
        return new CtVolume(
            positionsMm,
            [.. positionsMm.Select((_, index) => withMetal.Contains(index) ? metal : none)],
            index => (withMetal.Contains(index) ? WithMetal : Clean).Value);
    }
}
