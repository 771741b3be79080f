using System.Text;
using System.Text.Json.Nodes;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Imaging.Projections;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests.Projections;

public class GeometryFileTests
{
    private const string Arc = """{ "Detector": "equiangular", "Views": 100, "Channels": 90, "SourceToCentreMm": 500, "ChannelAngleRadians": 0.01, "WaterPerMm": 0.02 }""";

    [Theory]
    [InlineData(Arc)]
    [InlineData("""{ "Detector": "flat", "Views": 100, "Channels": 90, "SourceToCentreMm": 365, "SourceToDetectorMm": 770, "ChannelMm": 0.1, "CentreChannel": 44.25, "WaterPerMm": 0.02 }""")]
    [InlineData("""{ "Detector": "parallel", "Views": 100, "Channels": 90, "ChannelMm": 0.7, "WaterPerMm": 0.02, "ArcDegrees": 180, "Kernel": "soft" }""")]
    [InlineData("""{ "Detector": "parallel", "Views": 100, "Channels": 90, "ChannelMm": 0.7, "WaterPerMm": 0.02, "Slices": 3, "FirstSliceMm": -8, "SliceSpacingMm": 2.5 }""")]
    public void What_is_written_reads_back_the_same(string json)
    {
        var protocol = GeometryFile.Parse(json) with { Kvp = 140, Bins = new EnergyBins(20, 90, 8e6, 1e6) };

        Assert.Equal(protocol, GeometryFile.Parse(GeometryFile.Format(protocol)));
    }

    [Fact]
    public void The_manual_lists_every_key_and_its_example_is_valid()
    {
        var manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "projection-data.md"));

        Assert.All(GeometryFile.Keys, key => Assert.Matches($@"\n\| [^|]*`{key}`", manual));
        Assert.Equal(720, GeometryFile.Parse(manual.Split("```json")[1].Split("```")[0]).Geometry.Views);
    }

    [Fact]
    public void Parallel_beams_turn_once_unless_the_arc_is_given()
    {
        var geometry = GeometryFile.Parse("""{ "Detector": "parallel", "Views": 100, "Channels": 91, "ChannelMm": 2, "WaterPerMm": 0.02 }""").Geometry;

        Assert.Equal(Math.PI / 2, geometry.RayOf(25, 90).Angle, 1e-6);
        Assert.Equal(90, geometry.RayOf(25, 90).OffsetMm, 1e-6);
    }

    [Fact]
    public void The_image_covers_the_scan_field_unless_it_is_given() => Assert.Equal(new ImageGrid(512, 512, 1000 * Math.Sin(0.45) / 512), GeometryFile.Parse(Arc).Grid);

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void A_file_from_any_editor_gives_the_same_geometry(string encoding)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["g.json"], "// bench\r\n" + Arc.ToLowerInvariant().Replace("100", "\"100.0\"", StringComparison.Ordinal).Replace(" }", ", }", StringComparison.Ordinal), Encoding.GetEncoding(encoding));

        Assert.Equal(GeometryFile.Parse(Arc), GeometryFile.Read(folder["g.json"]));
    }

    [Theory]
    [InlineData("Views", null, "lacks the key Views")]
    [InlineData("Views", "0", "'0' for Views. Give a whole number from 16")]
    [InlineData("Channels", "90.5", "for Channels")]
    [InlineData("Detector", "\"cone\"", "one of equiangular, flat, parallel")]
    [InlineData("SourceToCenterMm", "500", "'SourceToCenterMm'. It takes SourceToCentreMm")]
    [InlineData("ChannelAngleRadians", "0.5", "unit of ChannelAngleRadians")]
    [InlineData("WaterPerMm", "0.193", "for WaterPerMm")]
    [InlineData("PixelMm", "-1", "for PixelMm")]
    [InlineData("ImageSize", "100000", "to 2048")]
    [InlineData("ThresholdsKev", "[20, 90]", "lacks the key Kvp")]
    [InlineData("Version", "3", "later MarNode")]
    [InlineData("views", "100", "twice")]
    public void A_wrong_key_is_named(string key, string? value, string message)
    {
        var json = JsonNode.Parse(Arc)!.AsObject();
        json[key] = value is null ? null : JsonNode.Parse(value);

        Assert.Contains(message, Assert.Throws<ProjectionDataException>(() => GeometryFile.Parse(json.ToJsonString())).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(100 * 90 * 4 * 3, "\"Views\": 300 or \"Channels\": 270 or \"Slices\": 3")]
    [InlineData(100 * 90 * 8, "float64")]
    [InlineData(80 * 90 * 4, "\"Views\": 80")]
    [InlineData(100 * 90 * 4 - 7, "7 bytes too short")]
    [InlineData(100 * 90 * 4 + 128, "128 bytes too long")]
    [InlineData(0, "have 0 bytes")]
    public void A_file_of_the_wrong_size_is_told_what_would_fit(int bytes, string message)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["p.f32"], new byte[bytes]);

        var refusal = Assert.Throws<ProjectionDataException>(() => SinogramFile.Open(folder["p.f32"], GeometryFile.Parse(Arc)));

        Assert.Contains("need 36000", refusal.Message, StringComparison.Ordinal);
        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }
}
