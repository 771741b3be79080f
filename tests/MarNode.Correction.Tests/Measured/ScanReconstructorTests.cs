using MarNode.Correction.Catalog;
using MarNode.Correction.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;
using static MarNode.Correction.Tests.Measured.TestScans;

namespace MarNode.Correction.Tests.Measured;

public class ScanReconstructorTests
{
    private static readonly Sinogram Rods = Measure(Phantom.Rod);
    private static readonly Sinogram NoRods = Measure(Phantom.Rod, withMetal: false);

    /// <summary>The middle 24 mm of the rod phantom, in pixels finer than a channel. The rods are 25 mm from its centre.</summary>
    private static readonly ScanProtocol Zoomed = Protocol(Phantom.Rod) with { Grid = new ImageGrid(60, 60, 0.4) };

    public static TheoryData<string> OneEnergyPipelines =>
        [.. PipelineCatalog.All.Where(definition => definition.Takes.HasFlag(PipelineInputs.Rays))
            .Select(definition => definition.Name)];

    [Theory]
    [InlineData("equiangular")]
    [InlineData("flat")]
    [InlineData("parallel")]
    public void A_water_cylinder_reads_zero_from_its_centre_to_its_rim(string detector)
    {
        ScanGeometry geometry = detector switch
        {
            "equiangular" => Fan(Phantom.Water),
            "flat" => new FlatGeometry(240, 192, 400, 800, 2.9),
            _ => new ParallelGeometry(120, 192, 1.3),
        };

        var made = Scan(Protocol(Phantom.Water) with { Geometry = geometry }, Measure(Phantom.Water, geometry)).Through(null).Reconstruct(0);

        Assert.All([(0, 0), (80, 0), (0, -80), (-56, 56)], place => Assert.Equal(0, made.Result.Hu.Disc(12, place.Item1, place.Item2).Average(), 2.0));
        Assert.Equal(-1000, made.Result.Hu[0, 0]);
        Assert.Empty(made.Warnings);
    }

    [Theory]
    [MemberData(nameof(OneEnergyPipelines))]
    public void Every_pipeline_removes_streaks_of_metal_outside_the_image(string pipeline)
    {
        var (scan, truth) = (Scan(Zoomed, Rods), Scan(Zoomed, NoRods).Hu());

        var made = scan.Through(pipeline).Reconstruct(0);

        Assert.InRange(made.MetalAreaMm2, 80, 200);
        Assert.InRange((made.Result.Hu - truth).Pixels.Rms() / (scan.Hu() - truth).Pixels.Rms(), 0, 0.7);
    }

    [Theory]
    [MemberData(nameof(OneEnergyPipelines))]
    public void Every_pipeline_leaves_a_scan_without_metal_as_it_is(string pipeline) => Assert.Equal(Scan(Zoomed, NoRods).Hu().Pixels, Scan(Zoomed, NoRods).Hu(pipeline).Pixels);

    [Theory]
    [InlineData("titanium")]
    [InlineData("gold")]
    public void Auto_leaves_less_error_than_linear_interpolation_on_light_or_opaque_metal(string metal)
    {
        var whole = Protocol(Phantom.Rod);
        var (scan, truth) = (Scan(whole, Measure(Phantom.Rod with { Metal = Material.Metals.Single(material => material.Name == metal) })), Scan(whole, NoRods).Hu());

        var made = scan.Through("auto").Reconstruct(0).Result;

        Assert.Contains("rays through metal mended", made.Action, StringComparison.Ordinal);
        Assert.InRange((made.Hu - truth).Disc(18).Rms() / (scan.Hu("li") - truth).Disc(18).Rms(), 0, 0.7);
    }

    [Fact]
    public void Metal_inside_a_zoomed_image_keeps_its_values()
    {
        var scan = Scan(Zoomed with { Grid = new ImageGrid(150, 150, 0.4) }, Rods);

        Assert.Equal(scan.Hu().Disc(3.5, 25), scan.Hu("li").Disc(3.5, 25));
    }

    [Fact]
    public void A_cropped_image_is_the_middle_of_the_whole_one()
    {
        var whole = Protocol(Phantom.Rod) with { Kernel = ReconstructionKernel.Soft };

        var (large, small) = (Scan(whole, Rods).Hu("li"), Scan(whole with { Grid = new ImageGrid(30, 30, 1) }, Rods).Hu("li"));

        Assert.InRange(large.Disc(14).Zip(small.Disc(14), (a, b) => a - b).Rms(), 0, 2);
    }

    [Theory]
    [InlineData(float.NaN, "NaN")]
    [InlineData(float.PositiveInfinity, "zero counts")]
    [InlineData(float.NegativeInfinity, "out of range")]
    [InlineData(1e30f, "out of range")]
    [InlineData(0f, "blank")]
    public void A_bad_ray_a_dead_channel_and_a_lost_view_are_interpolated_with_a_warning(float value, string warning)
    {
        var damaged = NoRods.Clone();
        damaged[7, 90] = value;
        damaged.View(0).Fill(value);
        damaged.View(100).Fill(value);
        Array.ForEach([.. Enumerable.Range(0, damaged.Views)], view => damaged[view, 110] = value);

        var made = Scan(Zoomed, damaged).Through(null).Reconstruct(0);

        Assert.InRange((made.Result.Hu - Scan(Zoomed, NoRods).Hu()).Pixels.Rms(), 0, 10);
        Assert.Contains(warning, Assert.Single(made.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("counts", "line integrals")]
    [InlineData("transmissions", "like transmissions")]
    [InlineData("big endian", "little-endian")]
    [InlineData("all NaN", "NaN")]
    [InlineData("no counts", "counted nothing")]
    public void Values_that_are_no_line_integrals_are_refused(string kind, string message)
    {
        var values = Array.ConvertAll(NoRods.Values, value => kind switch
        {
            "counts" => 1e5f * MathF.Exp(-value),
            "transmissions" => MathF.Exp(-value),
            "big endian" => BitConverter.ToSingle([.. BitConverter.GetBytes(value).Reverse()]),
            "all NaN" => float.NaN,
            _ => float.PositiveInfinity,
        });

        var refusal = Assert.Throws<ProjectionDataException>(() => Scan(Zoomed, new Sinogram(NoRods.Views, NoRods.Channels, values)).Hu());

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Swapped_views_and_channels_are_refused()
    {
        var swapped = Zoomed with { Geometry = Fan(Phantom.Rod) with { Views = NoRods.Channels, Channels = NoRods.Views } };

        var refusal = Assert.Throws<ProjectionDataException>(() => Scan(swapped, new Sinogram(NoRods.Channels, NoRods.Views, NoRods.Values)).Hu());

        Assert.Contains("Swap Views and Channels", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Half_a_turn_given_as_a_whole_one_is_refused()
    {
        var halfTurn = Measure(Phantom.Hip, new ParallelGeometry(240, 192, 2.1));

        var refusal = Assert.Throws<ProjectionDataException>(() => Scan(Protocol(Phantom.Hip), halfTurn).Hu());

        Assert.Contains("ArcDegrees", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_wrong_centre_channel_gets_a_warning()
    {
        var made = Scan(Zoomed with { Geometry = Fan(Phantom.Rod) with { CentreChannel = 97.25 } }, NoRods).Through(null).Reconstruct(0);

        Assert.Contains("CentreChannel", Assert.Single(made.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void An_object_wider_than_the_fan_gets_a_warning()
    {
        var made = Scan(Zoomed, Measure(Phantom.Water, Fan(Phantom.Rod))).Through("li").Reconstruct(0);

        Assert.Contains("beyond the detector", Assert.Single(made.Warnings), StringComparison.Ordinal);
    }
}
