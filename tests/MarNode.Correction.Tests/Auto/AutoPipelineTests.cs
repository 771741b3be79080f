using MarNode.Correction.Auto;
using MarNode.Correction.Steps;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using static MarNode.Correction.Tests.Auto.Scans;

namespace MarNode.Correction.Tests.Auto;

public class AutoPipelineTests
{
    private static readonly Dictionary<string, (Phantom Phantom, ScanSettings Settings)> Cases = new()
    {
        ["hips"] = (Named("hip"), new ScanSettings { Kvp = 140 }),
        ["titanium stem, extended scale"] = (Named("hip-stem"), new ScanSettings { ExtendedScale = true, Kernel = ReconstructionKernel.Standard }),
        ["steel screws, zoomed"] = (Named("spine") with { Metal = Material.Steel }, new ScanSettings { Kvp = 100, FieldOfViewMm = 180 }),
        ["fillings, odd matrix"] = (Named("jaw"), new ScanSettings { Matrix = 281 }),
        ["chest, sharp kernel"] = (Named("chest"), new ScanSettings { Kernel = ReconstructionKernel.Sharp, Matrix = 384 }),
        ["markers"] = (Named("markers"), new ScanSettings { Matrix = 384 }),
    };

    public static IEnumerable<object[]> ScanNames => Cases.Keys.SelectMany(name => new object[][] { [name, "on"], [name, "off"] });

    [Theory]
    [MemberData(nameof(ScanNames))]
    public void Error_falls_while_metal_and_its_surroundings_stay(string name, string network)
    {
        var (phantom, settings) = Cases[name];
        var scanner = new Scanner(phantom, settings.Matrix == 512 ? settings with { Matrix = 320 } : settings);
        var (scan, truth) = (scanner.Scan(0), scanner.Truth(0));
        var implants = truth.Where(hu => hu >= 3071);
        var body = truth.Where(hu => hu > -500).Except(implants.Dilate(2 / truth.PixelMm)).Indices();

        var result = Correct(new CtSlice(scan), network);

        double Error(Image image, int i) => Math.Abs(Math.Min(image.Pixels[i], 3071) - truth.Pixels[i]);
        double Rms(Image image) => Math.Sqrt(body.Average(i => Math.Pow(Error(image, i), 2)));
        Assert.InRange(Rms(result.Hu) / Rms(scan), 0, 0.7);
        Assert.InRange(body.Average(i => Error(result.Hu, i) > Error(scan, i) + 40 ? 1 : 0), 0, 0.06);
        Assert.InRange(implants.And(scan.Where(hu => hu >= 2800)).Indices().Average(i => result.Hu.Pixels[i] == scan.Pixels[i] ? 1 : 0), 0.99, 1);
        Assert.InRange(implants.Dilate(2).Except(implants).Indices().Average(i => result.Hu.Pixels[i] < Math.Min(scan.Pixels[i], truth.Pixels[i]) - 300 ? 1 : 0), 0, 0.15);
        Assert.True(result.StreaksAfterHu < result.StreaksBeforeHu);
    }

    [Fact]
    public void Metal_that_casts_no_streaks_leaves_bone_as_it_is()
    {
        var painted = new Scanner(Named("spine"), new ScanSettings { Matrix = 256 }).Truth(0);

        var result = Correct(new CtSlice(painted));

        var bone = painted.Where(hu => hu > 300).Except(painted.Where(hu => hu >= 3071).Dilate(2)).Indices();
        Assert.InRange(bone.Average(i => Math.Abs(result.Hu.Pixels[i] - painted.Pixels[i])), 0, 15);
    }

    [Fact]
    public void Padding_stays_and_every_thread_gets_the_same_pixels()
    {
        var scan = new Scanner(Named("hip"), new ScanSettings { Matrix = 128, Geometry = new ParallelGeometry(180, 192, 2.4) }).Scan(0);
        var centre = new Mask(128, 128);
        centre[64, 64] = true;
        var padding = centre.Dilate(62).Invert();
        scan.Fill(padding, -3024);

        var results = Enumerable.Range(0, 3).AsParallel().Select(_ => Correct(new CtSlice(scan, padding)).Hu.Pixels).ToArray();

        Assert.NotEqual(scan.Pixels, results[0]);
        Assert.All(results, pixels => Assert.Equal(results[0], pixels));
        Assert.All(padding.Indices(), i => Assert.Equal(-3024, results[0][i]));
    }

    [Fact]
    public void A_stray_pixel_below_the_clipping_level_does_not_hide_the_clipping()
    {
        var image = new Image(new ImageGrid(20, 20, 1));
        image.Row(5).Fill(-1024);
        image[0, 0] = -1200;

        var scene = MaskedSlice.Of(new MetalSlice(new CtSlice(image), new Mask(20, 20)));

        Assert.Equal(21, scene.Clipped.Count);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(40, 2)]
    [InlineData(64, 64)]
    public void A_slice_that_is_all_metal_is_left_with_the_reason(int width, int height)
    {
        var slice = new CtSlice(new Image(new ImageGrid(width, height, 1)).Map(_ => 3071));

        var result = Correct(slice);

        Assert.Equal(slice.Hu.Pixels, result.Hu.Pixels);
        Assert.Equal("unchanged: no tissue to judge streaks by", result.Action);
    }

    [Fact]
    public void Any_shape_of_slice_gives_finite_pixels_and_no_more_streaks()
    {
        var random = new Random(7);
        for (var round = 0; round < 40; round++)
        {
            var noise = round % 2 * 60;
            var image = new Image(new ImageGrid(random.Next(3, 90), random.Next(3, 90), Math.Pow(10, 2 * random.NextDouble() - 1.3))).Map(_ => noise * random.NextSingle());
            var metal = new Mask(image.Width, image.Height);
            metal[random.Next(image.Width), round % 3 == 0 ? 0 : random.Next(image.Height)] = true;
            image.Fill(metal.Dilate(random.Next(12)), round % 4 == 0 ? 30000 : 3071);

            var result = Correct(new CtSlice(image));

            Assert.All(result.Hu.Pixels, hu => Assert.True(float.IsFinite(hu)));
            Assert.True(result.StreaksAfterHu <= result.StreaksBeforeHu);
        }
    }

    private static Phantom Named(string name) => Phantom.All.Single(phantom => phantom.Name == name);
}
