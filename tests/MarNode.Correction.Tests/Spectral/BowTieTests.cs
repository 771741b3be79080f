using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Correction.Tests.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;
using static MarNode.Correction.Tests.Measured.TestScans;

namespace MarNode.Correction.Tests.Spectral;

/// <summary>A cylinder of 200 mm behind aluminium that thickens from nothing in the middle to 25 mm at the ends of the detector.</summary>
public class BowTieTests
{
    private static readonly FanGeometry Geometry = Fan(Phantom.Water);
    private static readonly Calibration OneForAll = Wedges.Measure().Calibrate();
    private static readonly Calibration PerChannel = Calibrate([.. Enumerable.Range(0, 24).Select(step => 8 * step), 191]);
    private static readonly MeasuredScan Water = Cylinder(Material.Water, FilterMm);

    [Theory]
    [InlineData("vmi-atable", 40, 10)]
    [InlineData("vmi-atable", 60, 4)]
    [InlineData("vmi-poly", 100, 10)]
    [InlineData(null, 0, 4)]
    public void Calibrated_per_channel_water_reads_zero_from_the_middle_to_the_rim(string? pipeline, int kev, double toleranceHu)
    {
        var made = (Water with { Calibration = PerChannel }).Through(pipeline, ("Kev", $"{kev}")).Reconstruct(0);

        Assert.All([0, 40, 85], xMm => Assert.Equal(0, made.Result.Hu.Disc(8, xMm).Average(), toleranceHu));
        Assert.Empty(made.Warnings);
    }

    [Fact]
    public void One_calibration_for_all_channels_misreads_water_and_gets_a_warning()
    {
        var made = Water.Through("vmi-atable", ("Kev", "60")).Reconstruct(0);

        Assert.InRange(made.Result.Hu.Disc(8).Average() - made.Result.Hu.Disc(8, 85).Average(), 100, 300);
        Assert.Contains(made.Warnings, warning => warning.Contains("bow-tie", StringComparison.Ordinal));
    }

    [Fact]
    public void With_reversed_channels_a_calibration_counts_them_as_the_data_do()
    {
        var lopsided = PerChannel with { Channels = [.. PerChannel.Channels.Take(2), .. PerChannel.Channels.Skip(5)] };
        var stored = Water with
        {
            Protocol = Water.Protocol with { Reversed = Reversals.Channels },
            Open = (slice, bin) => (view, row, values) =>
            {
                Water.Open(slice, bin)(view, row, values);
                values.Reverse();
            },
            Calibration = lopsided with { Channels = [.. lopsided.Channels.Reverse().Select(own => own with { Channel = 191 - own.Channel })] },
        };

        Assert.Equal((Water with { Calibration = lopsided }).Hu("vmi-atable").Pixels, stored.Hu("vmi-atable").Pixels);
    }

    [Fact]
    public void Fat_is_not_taken_for_a_filter() =>
        Assert.Empty(Cylinder(Material.Fat, _ => 0).Through("vmi-atable").Reconstruct(0).Warnings);

    [Theory]
    [InlineData(95)]
    [InlineData(383)]
    public void A_calibration_of_another_number_of_channels_is_refused(int last)
    {
        var refusal = Assert.Throws<ProjectionDataException>(() => (Water with { Calibration = Calibrate([0, 95, last], _ => 0) }).Through("auto"));

        Assert.Contains($"channels 0 to {last}, and the scan has 0 to 191", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_fault_in_one_channel_is_refused_by_its_number()
    {
        var swapped = PerChannel.Channels[2] with { Steps = [.. PerChannel.Steps.Select(step => step with { Low = step.High, High = step.Low })] };

        var refusal = Assert.Throws<ProjectionDataException>(() => CalibrationReview.Of(PerChannel with { Channels = [PerChannel.Channels[0], swapped] }));

        Assert.StartsWith("Channel 16: ", refusal.Message, StringComparison.Ordinal);
    }

    private static double FilterMm(int channel) => 25 * Math.Pow((channel - Geometry.CentreChannel) / Geometry.CentreChannel, 2);

    private static Calibration Calibrate(int[] channels, Func<int, double>? filterMm = null)
    {
        var wedges = channels.Select(channel => Wedges.Measure(filterMm: (filterMm ?? FilterMm)(channel))).ToArray();
        int[] ofRows = [.. channels.SelectMany(channel => wedges[0].Rows.Select(_ => channel))];
        return (wedges[0] with { Rows = [.. wedges.SelectMany(wedge => wedge.Rows)], Channels = ofRows }).Calibrate();
    }

    private static MeasuredScan Cylinder(Material material, Func<int, double> filterMm)
    {
        Sinogram[] bins = [new(Geometry.Views, Geometry.Channels), new(Geometry.Views, Geometry.Channels)];
        for (var channel = 0; channel < Geometry.Channels; channel++)
        {
            var chordMm = 2 * Math.Sqrt(Math.Max(100 * 100 - Math.Pow(Geometry.RayOf(0, channel).OffsetMm, 2), 0));
            var filter = (Material.Aluminium, filterMm(channel));
            var (blank, counts) = (Wedges.Scanner.MeanCounts(filter), Wedges.Scanner.MeanCounts(filter, (material, chordMm)));
            for (var ray = 0; ray < 2 * Geometry.Views; ray++)
            {
                bins[ray % 2][ray / 2, channel] = (float)Math.Log(blank[ray % 2] / counts[ray % 2]);
            }
        }

        return Scan(Protocol(Phantom.Water) with { Kvp = OneForAll.Kvp, Bins = OneForAll.Bins }, bins) with { Calibration = OneForAll };
    }
}
