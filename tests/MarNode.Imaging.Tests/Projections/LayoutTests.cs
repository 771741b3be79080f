using System.Runtime.InteropServices;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Projections;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests.Projections;

/// <summary>Slices that start, turn or run another way than usual. The object is a disc of water with one of twice its density.</summary>
public class LayoutTests
{
    private const string Arc = """ "Detector": "equiangular", "Views": 250, "Channels": 120, "SourceToCentreMm": 550, "ChannelAngleRadians": 0.003, "WaterPerMm": 0.02, "ImageSize": 100, "PixelMm": 2 """;

    [Fact]
    public void The_manuals_example_for_the_AAPM_challenge_reads_what_reversing_and_rolling_by_hand_gives()
    {
        var usual = GeometryFile.Parse("""
            { "Detector": "equiangular", "Views": 1000, "Channels": 900, "SourceToCentreMm": 550, "ChannelAngleRadians": 0.0010526316,
              "CentreChannel": 448.25, "WaterPerMm": 0.02, "PixelMm": 0.78125 }
            """);
        var byHand = Measure(usual.Geometry.Views, usual.Geometry.Channels, (view, channel) => usual.Geometry.RayOf(view, channel));
        var stored = new Sinogram(1000, 900, [.. byHand.Values.Select((_, i) => byHand[(999 - i / 900 + 501) % 1000, 899 - i % 900])]);
        var example = File.ReadAllText(Path.Combine(Repository.Root, "docs", "projection-data.md")).Split("AAPM CT-MAR")[1].Split("```json")[1].Split("```")[0];

        var made = Reconstruct(GeometryFile.Parse(example), stored);

        Assert.Empty(made.Warnings);
        Assert.InRange((made.Result.Hu - Reconstruct(usual, byHand).Result.Hu).Pixels.Max(Math.Abs), 0, 1);
        AssertDiscs(made.Result.Hu);
    }

    [Theory]
    [InlineData(33.3, 360, false)]
    [InlineData(-100.5, -360, true)]
    [InlineData(20, 215, true)]
    [InlineData(20, -215, false)]
    [InlineData(0, 400, false)]
    public void A_slice_comes_out_the_same_way_round_from_any_start_and_arc(double start, double arc, bool reversed)
    {
        var protocol = GeometryFile.Parse($$"""{ {{Arc}}, "StartDegrees": {{start}}, "ArcDegrees": {{arc}}, "CentreChannel": 58.25, "ReverseChannels": "{{reversed}}" }""");
        var sinogram = Measure(250, 120, (view, channel) =>
        {
            var gamma = (channel - 58.25) * 0.003 * (reversed ? -1 : 1);
            return new Ray(double.DegreesToRadians(start + arc * view / 250) + gamma, 550 * Math.Sin(gamma));
        }, metal: 1);

        var made = Reconstruct(protocol, sinogram, "nmar");

        Assert.Empty(made.Warnings);
        Assert.InRange(made.Result.StreaksAfterHu, 0, made.Result.StreaksBeforeHu / 2);
        AssertDiscs(made.Result.Hu);
    }

    [Fact]
    public void Parallel_beams_may_start_anywhere_and_run_backwards()
    {
        var protocol = GeometryFile.Parse("""
            { "Detector": "parallel", "Views": 160, "Channels": 120, "ChannelMm": 1.7, "WaterPerMm": 0.02, "ImageSize": 100, "StartDegrees": 30, "ArcDegrees": -180 }
            """);

        AssertDiscs(Reconstruct(protocol, Measure(160, 120, (view, channel) => new Ray(Math.PI * (1 / 6.0 - view / 160.0), (channel - 59.5) * 1.7))).Result.Hu);
    }

    [Theory]
    [InlineData("HFS", @"1\0\0\0\1\0", @"-99\-99\7")]
    [InlineData("FFS", @"-1\0\0\0\1\0", @"99\-99\-7")]
    [InlineData("HFP", @"-1\0\0\0\-1\0", @"99\99\7")]
    [InlineData("HFDL", @"0\-1\0\1\0\0", @"-99\99\7")]
    public void The_patients_position_places_the_image(string position, string orientation, string corner)
    {
        var protocol = GeometryFile.Parse($$"""{ {{Arc}}, "FirstSliceMm": 7, "PatientPosition": "{{position}}" }""");
        var source = RawDataObject.Create(new MeasuredScan(protocol, (_, _) => new Sinogram(250, 120)), new NewCtSeries("", ""));

        var image = new ReconstructedSeries(source, null, new MetalDetector()).CreateImage(0).File.Dataset;

        DicomTag[] tags = [DicomTag.PatientPosition, DicomTag.ImageOrientationPatient, DicomTag.ImagePositionPatient];
        Assert.Equal([position, orientation, corner], tags.Select(image.GetString));
    }

    private static Sinogram Measure(int views, int channels, Func<int, double, Ray> rayOf, double metal = 0)
    {
        static double Chord(Ray ray, double x, double y, double radius) =>
            2 * Math.Sqrt(Math.Max(radius * radius - Math.Pow(x * Math.Cos(ray.Angle) + y * Math.Sin(ray.Angle) - ray.OffsetMm, 2), 0));

        double Integral(Ray ray) => 0.02 * (Chord(ray, 0, 0, 80) + Chord(ray, 40, -25, 12)) + metal * Math.Sqrt(Chord(ray, -40, -40, 4));
        return new Sinogram(views, channels, [.. Enumerable.Range(0, views * channels)
            .Select(i => (float)(Integral(rayOf(i / channels, i % channels - 0.25)) + Integral(rayOf(i / channels, i % channels + 0.25))) / 2)]);
    }

    private static ReconstructedSlice Reconstruct(ScanProtocol protocol, Sinogram stored, string? pipeline = null)
    {
        var scan = SinogramFile.Over(protocol, stored.Values.Length * sizeof(float), (_, bytes) => MemoryMarshal.AsBytes(stored.Values.AsSpan()).CopyTo(bytes));
        List<ReconstructedSlice> slices = [];
        new ScanReconstructor(scan, pipeline is null ? null : PipelineCatalog.Create(pipeline), new MetalDetector())
            .Reconstruct(0, WorkLoops.OnThisThread, (_, slice) => slices.Add(slice));
        return slices[0];
    }

    private static void AssertDiscs(Image hu)
    {
        var pixels = hu.Pixels.Select((value, i) => (X: hu.Grid.XMm(i % hu.Width), Y: hu.Grid.YMm(i / hu.Width), Hu: value)).ToArray();
        var dense = Array.FindAll(pixels, pixel => double.Hypot(pixel.X - 40, pixel.Y + 25) < 18);
        var mass = dense.Sum(pixel => pixel.Hu);

        Assert.Equal(0, pixels.Where(pixel => double.Hypot(pixel.X, pixel.Y - 30) < 20).Average(pixel => pixel.Hu), 10.0);
        Assert.Equal(1000 * Math.PI * 144, mass * hu.PixelMm * hu.PixelMm, 20_000.0);
        Assert.InRange(double.Hypot(dense.Sum(pixel => pixel.X * pixel.Hu) / mass - 40, dense.Sum(pixel => pixel.Y * pixel.Hu) / mass + 25), 0, 0.2);
    }
}
