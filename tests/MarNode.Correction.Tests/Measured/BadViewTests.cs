using MarNode.Correction.Measured;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;
using static MarNode.Correction.Tests.Measured.VolumePipelineTests;

namespace MarNode.Correction.Tests.Measured;

public class BadViewTests
{
    [Fact]
    public void Lost_views_dead_rows_and_single_bad_rays_are_interpolated_with_a_warning()
    {
        var (values, cone) = (Balls.Hold(Balls.WithoutMetal.Views[0]), Balls.Cone);
        values.AsSpan(0, cone.RaysPerView).Clear();
        values.AsSpan(40 * cone.RaysPerView, cone.RaysPerView).Fill(float.NaN);
        values.AsSpan(20 * cone.RaysPerView + 8 * cone.Channels, cone.Channels).Clear();
        values[60 * cone.RaysPerView + 8 * cone.Channels + 40] = float.PositiveInfinity;

        var made = Balls.Over(values).Through(null).Reconstruct(7);

        Assert.InRange((made.Result.Hu - SimulatedVolume.Slices(Balls.WithoutMetal)[7]).Pixels.Rms(), 0, 4);
        Assert.Equal($"Interpolated {2 * cone.RaysPerView + cone.Channels} rays that are NaN, blank or out of range and 1 rays with zero counts.", Assert.Single(made.Warnings));
    }

    [Theory]
    [InlineData("centre", "Opposite rays differ")]
    [InlineData("rows and channels", "Swap Rows and Channels")]
    [InlineData("counts", "line integrals")]
    public void Data_that_does_not_fit_its_geometry_is_refused(string fault, string message)
    {
        var cone = Balls.Cone;
        var scan = fault switch
        {
            "centre" =>
                With(Balls.Scan, cone with { Fan = cone.Fan with { CentreChannel = cone.Fan.CentreChannel + 9 } }),
            "counts" => Balls.Over([.. Balls.Values.Select(integral => 1e5f * MathF.Exp(-integral))]),
            _ => Balls.Over([.. Balls.Values.Select(
                (_, i) => Balls.Values[i - i % cone.RaysPerView + i % cone.Rows * cone.Channels + i % cone.RaysPerView / cone.Rows])]),
        };

        Assert.Contains(message, Assert.Throws<ProjectionDataException>(
            () => scan.Through(null).Check(0, WorkLoops.OnThisThread)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_gantry_that_turns_the_other_way_is_noticed_in_a_helix_and_so_is_a_table()
    {
        var helix = new SimulatedVolume(Phantom.Balls, Trajectory.Helix, 64, 13, 2, rows: 8);
        var cone = helix.Cone;

        Assert.Empty(helix.Scan.Through(null).Reconstruct(0).Warnings);
        Assert.Contains(
            With(helix.Scan, cone with { TableMmPerTurn = -cone.TableMmPerTurn }).Through(null).Reconstruct(0).Warnings,
            warning => warning.Contains("TableMmPerTurn", StringComparison.Ordinal));

        var head = new SimulatedVolume(Phantom.Jaw, Trajectory.Helix, 64, 1, 2);
        Assert.Contains("direction of rotation", Assert.Throws<ProjectionDataException>(
            () => With(head.Scan, head.Cone with { ArcDegrees = -head.Cone.ArcDegrees }).Through(null)
                .Check(0, WorkLoops.OnThisThread)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_stack_of_thin_discs_is_not_taken_for_swapped_rows_and_channels()
    {
        var cone = new ConeGeometry(new FlatGeometry(64, 400, 500, 1000, 1), 1000, Rows: 8, RowMm: 1);
        void Discs(int view, int firstRow, Span<float> values)
        {
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = (firstRow + i / 400) % 2 * MathF.Sqrt(
                    Math.Max(0, 1 - MathF.Pow((i % 400 - 199.5f) / 150, 2)));
            }
        }

        var scan = MeasuredScan.InThreeDimensions(
            Balls.Protocol with { Cone = cone, Geometry = cone.Fan, Slices = 1, FirstSliceMm = 0 }, Discs);

        Assert.Empty(scan.Through(null).Reconstruct(0).Warnings);
    }

    [Fact]
    public void A_blank_scan_is_air_and_says_so() =>
        Assert.Equal(
            ["No ray is attenuated, so the image shows only air."],
            Balls.Over(new float[Balls.Values.Length]).Through("auto").Reconstruct(0).Warnings);

    [Fact]
    public void The_wrong_direction_gets_a_warning_even_around_a_cylinder()
    {
        var backwards = With(Balls.WithoutMetal, Balls.Cone with { ArcDegrees = -360 });

        Assert.Empty(Balls.Scan.Through(null).Reconstruct(7).Warnings);
        Assert.Contains(backwards.Through(null).Reconstruct(7).Warnings, warning =>
            warning.Contains("sign of ArcDegrees", StringComparison.Ordinal));
    }

    [Fact]
    public void A_slice_that_the_cone_covers_in_part_has_air_beyond_and_says_so()
    {
        var highestMm = new ConeCoverage(Balls.Cone).RangeWithin(30).HighestMm;
        var made = (Balls.WithoutMetal with { Protocol = Balls.Protocol with { Slices = 1, FirstSliceMm = highestMm } })
            .Through(null).Reconstruct(0);

        Assert.Equal(0, made.Result.Hu.Disc(8).Average(), 10.0);
        Assert.Equal([-1000], made.Result.Hu.Disc(5, 42).Distinct());
        Assert.Contains("covers only the middle", Assert.Single(made.Warnings), StringComparison.Ordinal);
    }

    private static MeasuredScan With(MeasuredScan scan, ConeGeometry cone) =>
        scan with { Protocol = scan.Protocol with { Cone = cone, Geometry = cone.Fan } };
}
