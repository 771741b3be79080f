using System.Text.Json;
using System.Text.Json.Nodes;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Tomography;

namespace MarNode.Imaging.Projections;

/// <summary>A <see cref="ScanProtocol"/> as JSON. docs/projection-data.md describes the keys.</summary>
public static class GeometryFile
{
    private const int Version = 2;
    private const string Subject = "geometry";
    private const int MaxSide = 8192;
    private const int MaxRays = 1 << 24;
    private const int MaxImageSize = 2048;
    private const int MaxViewsOfOneScan = 500_000;

    /// <summary>Parallel beams over any arc but the usual half turn are a fan whose source is this far away.</summary>
    internal const double FarSourceMm = 1L << 40;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    private static readonly string[] SharedKeys =
        ["Version", "Detector", "Views", "Channels", "CentreChannel", "WaterPerMm", "ImageSize", "PixelMm", "Kernel", "Slices", "FirstSliceMm", "SliceSpacingMm", "Kvp", "ThresholdsKev", "BlankCounts", .. TrajectoryKeys.All];

    private static readonly Dictionary<string, string[]> DetectorKeys = new()
    {
        ["equiangular"] = ["SourceToCentreMm", "SourceToDetectorMm", "ChannelAngleRadians"],
        ["flat"] = ["SourceToCentreMm", "SourceToDetectorMm", "ChannelMm"],
        ["parallel"] = ["ChannelMm"],
    };

    internal static IEnumerable<string> Keys => SharedKeys.Union(DetectorKeys.Values.SelectMany(keys => keys));

    /// <exception cref="ProjectionDataException">The file is not a valid geometry.</exception>
    public static ScanProtocol Read(string path) => Parse(TextFile.Read(path, Subject));

    public static void Write(string path, ScanProtocol protocol) => File.WriteAllText(path, Format(protocol));

    internal static ScanProtocol Parse(string json)
    {
        var fields = JsonFields.Parse(json, Subject);
        fields.RefuseVersionsAfter(Version);
        var geometry = ReadGeometry(fields);
        var fieldMm = ScanField.DiameterMm(geometry);
        var size = fields.Whole("ImageSize", 8, MaxImageSize, fallback: 512);
        var pixelMm = fields.Number("PixelMm", fieldMm / MaxSide / 4, 4 * fieldMm / size, fallback: fieldMm / size);
        var protocol = new ScanProtocol(geometry, new ImageGrid(size, size, pixelMm), fields.Number("WaterPerMm", 0.005, 0.15))
        {
            Kernel = fields.Has("Kernel") ? Enum.Parse<ReconstructionKernel>(fields.Choice("Kernel", Enum.GetNames<ReconstructionKernel>())) : ReconstructionKernel.Ramp,
            Kvp = fields.Has("Kvp") || fields.Has("ThresholdsKev") ? fields.Number("Kvp", 20, 1000) : null,
            Bins = fields.Has("ThresholdsKev") || fields.Has("BlankCounts") ? ReadBins(fields) : null,
        };
        return SliceKeys.Read(fields, TrajectoryKeys.Read(fields, protocol));
    }

    internal static string Format(ScanProtocol protocol)
    {
        // What version 1 can say is written in it, so that earlier releases read it too.
        var trajectory = TrajectoryKeys.Describe(protocol).ToArray();
        var json = new JsonObject { ["Version"] = trajectory is [] ? 1 : Version };
        foreach (var (key, value) in Describe(protocol.Geometry).Concat(Describe(protocol)).Concat(trajectory).Where(field => field.Value is not null))
        {
            json[key] = value;
        }

        return json.ToJsonString(Indented) + "\n";
    }

    internal static EnergyBins ReadBins(JsonFields fields)
    {
        var thresholds = fields.Numbers("ThresholdsKev", 2, 0, fields.Number("Kvp", 20, 1000) - 1);
        var blanks = fields.Numbers("BlankCounts", 2, 1, 1e15);
        return thresholds[0] < thresholds[1] ? new EnergyBins(thresholds[0], thresholds[1], blanks[0], blanks[1]) : throw fields.Fault("must list the lower of its ThresholdsKev first.");
    }

    private static ScanGeometry ReadGeometry(JsonFields fields)
    {
        var detector = fields.Choice("Detector", [.. DetectorKeys.Keys]);
        fields.RefuseOtherKeys([.. DetectorKeys[detector], .. SharedKeys]);
        var views = fields.Whole("Views", 16, fields.Has("Rows") ? MaxViewsOfOneScan : MaxSide);
        var channels = fields.Whole("Channels", 16, fields.Has("Rows") ? MaxSide : Math.Min(MaxSide, MaxRays / views));
        var centre = fields.Number("CentreChannel", 0, channels - 1, fallback: (channels - 1) / 2.0);
        centre = fields.Flag("ReverseChannels") ? channels - 1 - centre : centre;
        if (detector == "parallel")
        {
            var channelMm = fields.Number("ChannelMm", 1e-4, 100);
            return TrajectoryKeys.IsUsualHalfTurn(fields)
                ? new ParallelGeometry(views, channels, channelMm) { CentreChannel = centre }
                : new EquiangularGeometry(views, channels, FarSourceMm, channelMm / FarSourceMm) { CentreChannel = centre };
        }

        var sourceMm = fields.Number("SourceToCentreMm", 1, 1e5);
        FanGeometry fan = detector == "flat"
            ? new FlatGeometry(views, channels, sourceMm, fields.Number("SourceToDetectorMm", sourceMm, 1e6), fields.Number("ChannelMm", 1e-4, 100))
            : new EquiangularGeometry(views, channels, sourceMm, fields.Number("ChannelAngleRadians", 1e-8, 1));
        fan = fan with { CentreChannel = centre };
        return Math.Max(-fan.FanAngleOf(0), fan.FanAngleOf(channels - 1)) is var widest && widest <= Math.PI / 3
            ? fan
            : throw fields.Fault($"makes a fan that reaches {double.RadiansToDegrees(widest):F0} degrees from its centre, and the limit is 60. Check the unit of {DetectorKeys[detector][^1]}.");
    }

    private static (string Key, JsonNode? Value)[] Describe(ScanGeometry geometry) => geometry switch
    {
        ParallelGeometry beams => [("Detector", "parallel"), ("ArcDegrees", 180), ("ChannelMm", beams.ChannelMm), ("CentreChannel", beams.CentreChannel)],
        EquiangularGeometry { SourceToCentreMm: FarSourceMm } beams =>
            [("Detector", "parallel"), ("ArcDegrees", 360), ("ChannelMm", beams.ChannelAngleRadians * FarSourceMm), ("CentreChannel", beams.CentreChannel)],
        EquiangularGeometry arc =>
            [("Detector", "equiangular"), ("SourceToCentreMm", arc.SourceToCentreMm), ("ChannelAngleRadians", arc.ChannelAngleRadians), ("CentreChannel", arc.CentreChannel)],
        FlatGeometry flat =>
            [("Detector", "flat"), ("SourceToCentreMm", flat.SourceToCentreMm), ("SourceToDetectorMm", flat.SourceToDetectorMm), ("ChannelMm", flat.ChannelMm), ("CentreChannel", flat.CentreChannel)],
        _ => throw new ArgumentOutOfRangeException(nameof(geometry)),
    };

    private static (string Key, JsonNode? Value)[] Describe(ScanProtocol protocol) =>
    [
        ("Views", protocol.Geometry.Views),
        ("Channels", protocol.Geometry.Channels),
        ("WaterPerMm", protocol.WaterPerMm),
        ("ImageSize", protocol.Grid.Width),
        ("PixelMm", protocol.Grid.PixelMm),
        ("Kernel", protocol.Kernel.ToString().ToLowerInvariant()),
        ("Slices", protocol.Slices),
        ("FirstSliceMm", protocol.FirstSliceMm),
        ("SliceSpacingMm", protocol.SliceSpacingMm),
        ("Kvp", protocol.Kvp),
        ("ThresholdsKev", protocol.Bins is null ? null : new JsonArray(protocol.Bins.LowKev, protocol.Bins.HighKev)),
        ("BlankCounts", protocol.Bins is null ? null : new JsonArray(protocol.Bins.LowBlankCounts, protocol.Bins.HighBlankCounts)),
    ];
}
