using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto.Learned;

public class LearnedMethodTests
{
    private static readonly Lazy<Image> SmallJaw = new(() => new Scanner(Phantom.Jaw, new ScanSettings { Matrix = 200, FieldOfViewMm = 260 }).Scan());

    [Theory]
    [InlineData("hip", 0.14)]
    [InlineData("jaw", 0.30)]
    public void The_phantoms_of_the_demo_lose_most_of_their_error(string name, double limit)
    {
        var scanner = new Scanner(Phantom.All.Single(phantom => phantom.Name == name));
        var (scan, truth) = (scanner.Scan(), scanner.Truth());

        var result = Scans.Correct(new CtSlice(scan));

        Assert.StartsWith("corrected with the network", result.Action, StringComparison.Ordinal);
        Assert.InRange(Scans.ErrorLeft(result.Hu, scan, truth), 0, limit);
    }

    [Fact]
    public void The_expected_error_is_high_where_the_image_is_wrong()
    {
        var scanner = new Scanner(Phantom.Jaw, new ScanSettings { Matrix = 320 });
        var scan = scanner.Scan();
        using var draft = new Draft(new MetalSlice(new CtSlice(scan), scan.AtLeast(2800)), LearnedMethod.Installed.First);
        using var space = new Workspace();
        using var second = new Network(Weights.Read(Weights.Folder)[1], NetworkLayout.Second);
        var (input, truth) = (new RefinedInput(draft, Surroundings.None(draft.Source.Metal), space), draft.Window.Cut(scanner.Truth()));

        var answer = second.Run(input.Planes, draft.Body.Grid, input.SizesMm, space);

        var body = truth.Where(hu => hu > -500).Except(truth.Where(hu => hu >= 3071).Dilate(3)).Indices();
        var wrong = body.Where(i => Math.Abs(answer.TissueHu[i] - truth.Pixels[i]) > 200);
        Assert.InRange(wrong.Average(i => answer.ErrorHu[i] > 40 ? 1 : 0), 0.8, 1);
        Assert.InRange(body.Average(i => answer.ErrorHu[i]) / body.Average(i => Math.Abs(answer.TissueHu[i] - truth.Pixels[i])), 0.5, 2);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Air_far_from_the_body_is_untouched(string network)
    {
        var scan = new Scanner(Phantom.Hip, new ScanSettings { Matrix = 256 }).Scan();

        var result = Scans.Correct(new CtSlice(scan), network);

        var far = scan.Where(hu => hu > -500).Dilate(20).Invert().Indices();
        Assert.NotEqual(scan.Pixels, result.Hu.Pixels);
        Assert.InRange(far.Count, 5000, int.MaxValue);
        Assert.All(far, i => Assert.Equal(scan.Pixels[i], result.Hu.Pixels[i]));
    }

    [Theory]
    [InlineData(2.5, 0, "pixels of 2.5 mm")]
    [InlineData(0.1, 0, "pixels of 0.1 mm")]
    [InlineData(1.3, 600, "so little soft tissue")]
    public void Input_unlike_the_training_data_gets_the_method_without_weights_and_the_reason(double pixelMm, float addedHu, string reason)
    {
        var hu = SmallJaw.Value.Map(value => value > -500 ? Math.Min(value + addedHu, 3071) : value);
        var slice = new CtSlice(new Image(hu.Grid with { PixelMm = pixelMm }, hu.Pixels));
        var metal = Scans.Detect(new CtSlice(SmallJaw.Value));

        var result = Scans.Auto("on").Correct(slice, metal);

        Assert.Equal(Scans.Auto("off").Correct(slice, metal).Hu.Pixels, result.Hu.Pixels);
        Assert.Matches($"without the network: .*{reason}", result.Action);
    }

    [Fact]
    public void Whatever_a_network_says_tissue_without_streaks_hardly_changes()
    {
        var painted = new Scanner(Phantom.HipStem, new ScanSettings { Matrix = 256 }).Truth();
        var scene = SceneOf(painted);
        using var space = new Workspace();
        var limit = new ChangeLimit(scene, new NetworkInput(scene, space), withNeighbours: null, space);
        var wild = scene.Image.Map(value => value + 3000);
        wild[60, 128] = float.NaN;

        limit.Apply(wild.Pixels);

        var far = painted.Where(hu => hu is > -150 and < 100).Except(scene.Metal.Dilate(40)).Indices();
        Assert.InRange(far.Average(i => wild.Pixels[i] - scene.Image.Pixels[i]), 0, 100);
        Assert.Equal(scene.Image[60, 128], wild[60, 128]);
    }

    [Fact]
    public void Metal_that_a_network_overlooks_is_kept_unless_streaks_can_have_made_it()
    {
        var scan = new Image(new ImageGrid(96, 96, 1));
        Mask Disc(int x, double radius)
        {
            var centre = new Mask(96, 96);
            centre[x, 48] = true;
            return centre.Dilate(radius);
        }

        scan.Fill(Disc(70, 12), 1500);
        scan.Fill(Disc(20, 2).Or(Disc(70, 2)), 3071);
        var tissue = new Image(scan.Grid).Map(_ => Attenuation.Water);

        var kept = MetalInsertion.Apply(SceneOf(scan), new float[96 * 96], tissue);

        Assert.Equal(Disc(20, 2).Indices(), kept.Indices());
        Assert.Equal([3071, 0], [Attenuation.ToHu(tissue[20, 48]), Attenuation.ToHu(tissue[70, 48])]);
    }

    [Fact]
    public void A_large_image_is_worked_through_in_tiles_that_leave_no_seam()
    {
        using var network = new Network(Weights.Read(Weights.Folder)[0], NetworkLayout.First);
        using var space = new Workspace();
        var random = new Random(1);
        var texture = Blur.Gaussian(new Image(new ImageGrid(1200, 32, 1)).Map(_ => 400 * random.NextSingle()), 1);
        float[] Tissue(Image image)
        {
            var planes = Enum.GetValues<Plane>().Take(NetworkLayout.First.Planes).SelectMany(plane => image.Pixels.Select(value => plane < Plane.Kind ? value + (int)plane * 5 : plane == Plane.Envelope ? 30 : 0));
            return network.Run(planes.ToArray(), image.Grid, [1], space).TissueHu.ToArray();
        }

        var tiled = new Image(texture.Grid, Tissue(texture));

        foreach (var window in new Window[] { new(48, 0, 576, 32), new(496, 0, 576, 32) })
        {
            var whole = new Image(window.Cut(texture).Grid, Tissue(window.Cut(texture)));
            var middle = new Window(150, 0, 276, 32);
            Assert.InRange((middle.Cut(whole) - middle.Cut(window.Cut(tiled))).Pixels.Max(Math.Abs), 0, 3);
        }
    }

    private static MaskedSlice SceneOf(Image hu) => MaskedSlice.Of(new MetalSlice(new CtSlice(hu), hu.AtLeast(2800)));
}
