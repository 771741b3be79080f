using System.Text.Json.Nodes;
using MarNode.Correction.Measured;
using MarNode.Imaging.Projections;

namespace MarNode.Imaging.Tests.Projections;

public class TrajectoryKeyTests
{
    private const string Fan = """{ "Detector": "flat", "Views": 360, "Channels": 200, "SourceToCentreMm": 500, "SourceToDetectorMm": 1000, "ChannelMm": 1, "WaterPerMm": 0.02 }""";
    private const string Rows = """ "Rows": 100, "RowMm": 2, """;

    [Theory]
    [InlineData(""" "StartDegrees": 12.5, "ArcDegrees": -360, "ReverseChannels": true, "CentreChannel": 98.25 """)]
    [InlineData(""" "ArcDegrees": -200, "Slices": 3, "PatientPosition": "ffs" """)]
    [InlineData(Rows + """ "CentreRow": 40, "ReverseRows": true, "SourceZMm": -3 """)]
    [InlineData(Rows + """ "ArcDegrees": 1080, "TableMmPerTurn": -80, "Detector": "equiangular", "ChannelMm": null, "ChannelAngleRadians": 0.001 """)]
    [InlineData(Rows + """ "Detector": "parallel", "SourceToCentreMm": null, "SourceToDetectorMm": null, "ArcDegrees": 180 """)]
    public void What_is_written_is_version_2_and_reads_back_the_same(string keys)
    {
        var written = GeometryFile.Format(Parse(keys));

        Assert.Equal(Parse(keys), GeometryFile.Parse(written));
        Assert.Equal(2, (int)JsonNode.Parse(written)!["Version"]!);
    }

    [Fact]
    public void What_version_1_can_say_is_written_in_it() =>
        Assert.Equal(GeometryFile.Format(GeometryFile.Parse(Fan)), GeometryFile.Format(Parse(""" "Version": 2, "ArcDegrees": 360, "StartDegrees": 0 """)));

    /// <summary>The rows reach 50 mm at the axis, and 45 mm at the near rim of a field of 50 mm.</summary>
    [Theory]
    [InlineData("", 91, -45, 1)]
    [InlineData(""" "SliceSpacingMm": 10, "SourceZMm": 100 """, 10, 55, 10)]
    [InlineData(""" "Slices": 3 """, 3, -1, 1)]
    [InlineData(""" "FirstSliceMm": 40 """, 6, 40, 1)]
    public void The_slices_are_those_that_the_data_cover_unless_they_are_given(string keys, int slices, double firstMm, double spacingMm)
    {
        var protocol = Parse(Rows + keys);

        Assert.Equal((slices, firstMm, spacingMm), (protocol.Slices, Math.Round(protocol.FirstSliceMm, 6), protocol.SliceSpacingMm));
    }

    [Theory]
    [InlineData(""" "ArcDegrees": 185 """, "too short an arc: ArcDegrees is 185, and a scan with a fan of 11.4 degrees needs at least 191.5")]
    [InlineData(""" "ArcDegrees": 0 """, "too short an arc")]
    [InlineData(""" "ArcDegrees": 200, "CentreChannel": 20 """, "half fan")]
    [InlineData(""" "TableMmPerTurn": 5 """, "needs the key Rows")]
    [InlineData(""" "Rows": 4 """, "lacks the key RowMm")]
    [InlineData(""" "PatientPosition": "standing" """, "one of HFS")]
    [InlineData(Rows + """ "ArcDegrees": 1080, "TableMmPerTurn": 300 """, "pitch of 3, which leaves gaps")]
    [InlineData(Rows + """ "ArcDegrees": 36000, "TableMmPerTurn": 50 """, "3.6 views in a turn")]
    [InlineData(Rows + """ "Slices": 20, "FirstSliceMm": 40 """, "slices from 40 to 59 mm, and the scan covers only -50 to 50 mm")]
    [InlineData(Rows + """ "ImageSize": 2048 """, "91 slices of 2048 x 2048 pixels, and the limit at that size is 64")]
    [InlineData(""" "Rows": 1, "RowMm": 2, "ArcDegrees": 300, "TableMmPerTurn": 1 """, "too short a helix")]
    public void A_scan_that_cannot_give_a_true_image_is_refused(string keys, string message) =>
        Assert.Contains(message, Assert.Throws<ProjectionDataException>(() => Parse(keys)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_file_of_the_wrong_size_is_told_which_rows_would_fit() => Assert.Contains("\"Rows\": 50", Assert.Throws<ProjectionDataException>(
        () => SinogramFile.Over(Parse(Rows), 360 * 50 * 200 * 4, (_, _) => { })).Message, StringComparison.Ordinal);

    private static ScanProtocol Parse(string keys)
    {
        var json = JsonNode.Parse(Fan)!.AsObject();
        foreach (var (key, value) in JsonNode.Parse($"{{{keys}}}", documentOptions: new() { AllowTrailingCommas = true })!.AsObject())
        {
            json[key] = value?.DeepClone();
        }

        return GeometryFile.Parse(json.ToJsonString());
    }
}
