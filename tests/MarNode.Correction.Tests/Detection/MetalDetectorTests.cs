using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Detection;

public class MetalDetectorTests
{
    private static readonly ImageGrid Grid = new(160, 160, 0.8);

    [Fact]
    public void A_marker_of_one_pixel_is_found_in_its_slice_alone()
    {
        var metal = Detect(Body(), Body((10, 10, 0.5, 3071)), Body());

        Assert.Equal([0, 1, 0], metal.Slices.Select(slice => slice.PixelCount));
    }

    [Fact]
    public void A_marker_in_the_lung_is_inside_the_body() => Assert.True(Detect(Body((0, 0, 35, -880), (10, 10, 1, 3071))).HasMetal);

    [Fact]
    public void An_implant_just_under_the_skin_is_inside_the_body() => Assert.True(Detect(Body((0, -41, 5, 3071))).HasMetal);

    [Fact]
    public void A_filling_is_found_in_its_tooth() => Assert.True(Detect(Body((0, 0, 6, 1900), (0, 0, 2, 3071))).HasMetal);

    [Theory]
    [InlineData(0.5)]
    [InlineData(3)]
    public void Metal_is_found_where_the_scanner_clips_below_the_stored_range(double radiusMm) => Assert.True(Detect(Body((10, 10, radiusMm, 2976))).HasMetal);

    [Fact]
    public void Enamel_in_the_slices_beyond_a_filling_is_not_part_of_it()
    {
        var tooth = Body((8, 0, 5, 2400), (8, 0, 1.2, 2850));

        var metal = Detect(Body((0, 0, 3, 3071)), tooth, tooth);

        Assert.Equal([true, false, false], metal.Slices.Select(slice => slice.PixelCount > 0));
    }

    [Fact]
    public void Metal_is_found_where_the_field_of_view_cuts_through_it() => Assert.True(Detect(Body((0, 0, 200, 40), (63, 63, 6, 3071))).HasMetal);

    [Theory]
    [InlineData(2900)]
    [InlineData(3071)]
    public void Enamel_that_passes_the_threshold_is_no_implant(float peakHu)
    {
        var metal = Detect(Body((0, 0, 5, 2400), (0, 0, 3.5, 1800), (4, 0, 1.2, peakHu)));

        Assert.False(metal.HasMetal);
        Assert.Contains("enamel", metal.Finding, StringComparison.Ordinal);
    }

    [Fact]
    public void Overshoot_on_dense_bone_is_no_implant() => Assert.False(Detect(Body((0, 0, 15, 1700), (0, 0, 10, 100), (13, 0, 0.9, 3071))).HasMetal);

    [Fact]
    public void A_vein_that_looks_like_a_marker_in_one_slice_is_known_by_its_neighbours()
    {
        var (thin, wide) = (Body((0, 0, 1, 3071)), Body((2, 0, 5, 1800), (2, 0, 1, 2950)));

        Assert.True(Detect(thin).HasMetal);
        Assert.False(Detect(thin, wide, wide).HasMetal);
    }

    [Fact]
    public void The_faint_end_of_an_implant_belongs_to_it()
    {
        var metal = Detect(Body((0, 0, 6, 1900), (0, 0, 3, 3071)), Body((0, 0, 6, 1900), (0, 0, 1, 2850)));

        Assert.All(metal.Slices, slice => Assert.True(slice.PixelCount > 0));
    }

    [Fact]
    public void An_electrode_on_the_skin_counts_only_beside_an_implant()
    {
        var electrode = Body((0, -53, 2.5, 3071));

        Assert.Equal("the only metal lies outside the body", Detect(electrode).Finding);
        Assert.False(Detect(electrode).HasMetal);
        Assert.All(Detect(electrode, Body((0, 0, 4, 3071))).Slices, slice => Assert.True(slice.PixelCount > 0));
    }

    [Theory]
    [InlineData(51.5)]
    [InlineData(58)]
    public void A_zip_or_a_wire_outside_the_skin_is_not_covered_by_its_own_glow(double yMm)
    {
        var glow = Enumerable.Range(0, 12).Select(step => (0.0, -yMm, 8 - step / 2.0, -700f + 250 * step));

        Assert.Equal("the only metal lies outside the body", Detect(Body([.. glow, (0, -yMm, 2, 3071)])).Finding);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_cells_find_just_the_patches_that_comparing_all_would(int seed)
    {
        var random = new Random(seed);
        var patches = Enumerable.Range(0, 150).Select(_ => (X: random.Next(400), Y: random.Next(400), Size: random.Next(1, 25)))
            .Select(box => new Candidate([new(box.Y, box.X, box.X + box.Size), new(box.Y + box.Size / 2, box.X, box.X + 1)], PatchKind.Speck, true))
            .ToArray();
        var reach = 1 + 14 * random.NextDouble();
        var cells = new PatchCells(patches[..75].Index(), reach);

        Assert.All(patches[75..], patch => Assert.Equal(patches[..75].Any(other => other.IsNear(patch, reach)), cells.HasAnyNear(patch)));
        Assert.All(cells.All, cell => Assert.All(cell, one => Assert.True(cell.All(other => other.Patch.IsNear(one.Patch, reach)))));
    }

    [Fact]
    public void A_wire_that_runs_along_bone_is_found() => Assert.True(Detect(Blurred(Body([(0, 0, 20, 900), (0, 0, 18, 200), .. Arc(20.5, 120, 0.7, 6500)]))).HasMetal);

    [Fact]
    public void A_port_with_a_thin_wall_is_found() => Assert.True(Detect(Blurred(Body([.. Arc(8, 360, 0.7, 6000)]))).HasMetal);

    [Theory]
    [InlineData(100, true)]
    [InlineData(280, false)]
    public void A_thin_line_at_the_threshold_is_a_wire_unless_the_skin_shows_an_edge_enhancing_kernel(float skinHu, bool isMetal)
    {
        var slice = Body([(0, 0, 50, skinHu), (0, 0, 48.4, 0), .. Arc(20, 60, 1.5, 2200), .. Arc(20, 60, 0.5, 2900)]);

        // A tie for the highest value would mean that the scanner clipped the line.
        slice.Hu.Pixels[Array.IndexOf(slice.Hu.Pixels, 2900)] += 10;

        Assert.Equal(isMetal, Detect(slice).HasMetal);
    }

    [Fact]
    public void A_speck_in_the_air_between_a_head_and_its_holder_is_outside_the_body()
    {
        var slice = Body((0, 0, 200, -1000), (0, 0, 62, 100), (0, 0, 58, -1000), (0, -12, 46, 40), (0, 44, 1, 3071));

        Assert.Equal("the only metal lies outside the body", Detect(slice).Finding);
    }

    [Fact]
    public void A_rod_in_a_thin_limb_is_inside_the_body_although_its_dark_streaks_look_like_air() =>
        Assert.True(Detect(Body((0, 0, 200, -1000), (0, 0, 15, 40), (0, 0, 8, -1000), (0, 0, 4, 3071))).HasMetal);

    [Theory]
    [InlineData(6.5f, false, "metal lies inside the body")]
    [InlineData(6.5f, true, "metal lies inside the body")]
    [InlineData(15.5f, false, "the only metal lies outside the body")]
    [InlineData(15.5f, true, "the only metal lies outside the body")]
    public void Rods_whose_streaks_fill_a_thin_limb_are_told_from_rods_on_its_skin(float fromAxisMm, bool isExtended, string finding)
    {
        var limb = new Phantom("limb", "three rods of 5 mm and a limb of 26", 64, Material.Copper, slice =>
        {
            slice.Fill(Mixture.Of(Material.Pmma), Ellipse.Circle(0, 0, 13));
            slice.Metal(Enumerable.Range(0, 3).Select(rod => Ellipse.Circle(fromAxisMm * float.SinPi(rod / 1.5f), fromAxisMm * float.CosPi(rod / 1.5f), 2.5f)));
        });

        var scan = new Scanner(limb, new ScanSettings { Matrix = 256, ExtendedScale = isExtended }).Scan();

        Assert.Equal(finding, Detect(new CtSlice(scan)).Finding);
    }

    [Fact]
    public void A_marker_in_a_lung_that_the_field_of_view_cuts_is_inside_the_body() => Assert.True(Detect(Body((0, 0, 200, -850), (10, 10, 1, 3071))).HasMetal);

    [Fact]
    public void Padding_is_never_metal()
    {
        var slice = Body((-60, -60, 8, 63536));

        Assert.False(Detect(slice with { Padding = slice.Hu.Where(hu => hu > 3071) }).HasMetal);
    }

    [Fact]
    public void The_threshold_can_be_lowered()
    {
        var (slice, detector) = (Body((0, 0, 5, 2300)), new MetalDetector(2000));

        Assert.False(Detect(slice).HasMetal);
        Assert.Equal(Math.PI * 25 * 2, detector.Combine([detector.Examine(slice)], 2).VolumeMm3, 8.0);
    }

    private static StackMetal Detect(params CtSlice[] slices)
    {
        var detector = new MetalDetector();
        return detector.Combine([.. slices.Select(detector.Examine)], 2);
    }

    private static CtSlice Blurred(CtSlice slice) => new(Blur.Gaussian(slice.Hu, 0.9).Map(hu => Math.Min(hu, 3071)));

    /// <summary>Discs that make a bent wire around the middle.</summary>
    private static IEnumerable<(double X, double Y, double Radius, float Hu)> Arc(double bendMm, int degrees, double radiusMm, float hu) =>
        Enumerable.Range(0, degrees).Select(degree => (bendMm * double.CosPi(degree / 180.0), bendMm * double.SinPi(degree / 180.0), radiusMm, hu));

    /// <summary>A body 100 mm across with discs painted over it in turn.</summary>
    private static CtSlice Body(params (double X, double Y, double Radius, float Hu)[] discs)
    {
        var image = new Image(Grid).Map(_ => -1000);
        foreach (var (x, y, radius, hu) in discs.Prepend((0, 0, 50, 40)))
        {
            foreach (var i in Enumerable.Range(0, image.Pixels.Length).Where(i => double.Hypot(Grid.XMm(i % Grid.Width) - x, Grid.YMm(i / Grid.Width) - y) <= radius))
            {
                image.Pixels[i] = hu;
            }
        }

        return new CtSlice(image);
    }
}
