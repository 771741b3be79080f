using System.Text.Json.Nodes;
using MarNode.Correction.Measured;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Imaging.Projections;

/// <summary>The keys that version 2 of a geometry adds: the source's path, the detector's rows, and which way things run.</summary>
internal static class TrajectoryKeys
{
    private const int MaxRows = 4096;
    private const int MaxRaysPerView = 1 << 23;
    private const int FewestViewsPerTurn = 16;

    private static readonly string[] OnlyWithRows = ["RowMm", "CentreRow", "ReverseRows", "SourceZMm", "TableMmPerTurn"];

    public static IReadOnlyList<string> All { get; } = ["StartDegrees", "ArcDegrees", "ReverseChannels", "Rows", .. OnlyWithRows, "PatientPosition"];

    /// <summary>Whether parallel beams would be those of a <see cref="ParallelGeometry"/>.</summary>
    public static bool IsUsualHalfTurn(JsonFields fields) => Arc(fields) == 180 && Start(fields) == 0 && !fields.Has("Rows");

    public static ScanProtocol Read(JsonFields fields, ScanProtocol protocol)
    {
        if (!fields.Has("Rows") && Array.Find(OnlyWithRows, fields.Has) is { } key)
        {
            throw fields.Fault($"has {key}, which needs the key Rows. For a detector with one row, give \"Rows\": 1.");
        }

        protocol = protocol with
        {
            Reversed = (fields.Flag("ReverseChannels") ? Reversals.Channels : 0) | (fields.Flag("ReverseRows") ? Reversals.Rows : 0),
            PatientPosition = fields.Has("PatientPosition") ? fields.Choice("PatientPosition", PatientAxes.Positions) : null,
        };
        if (protocol.Geometry is not FanGeometry fan)
        {
            return protocol;
        }

        if (!fields.Has("Rows") && Math.Abs(Arc(fields)) == 360)
        {
            var backwards = Arc(fields) < 0 ? Reversals.Views : 0;
            return protocol with { Geometry = fan with { StartDegrees = Start(fields) }, Reversed = protocol.Reversed | backwards };
        }

        var detector = fields.Has("Rows") ? ReadRows(fields, fan) : ConeGeometry.OneRow(fan);
        var cone = detector with { StartDegrees = Start(fields), ArcDegrees = Arc(fields) };
        var fault = cone.ViewsPerTurn < FewestViewsPerTurn
            ? $"has {cone.ViewsPerTurn:0.#} views in a turn, and needs {FewestViewsPerTurn}. Views counts those of the whole scan."
            : new ConeCoverage(cone).Fault;
        return fault is null ? protocol with { Cone = cone, IsOneScan = fields.Has("Rows") } : throw fields.Fault(fault);
    }

    /// <summary>Nothing for a protocol that version 1 can describe.</summary>
    public static IEnumerable<(string Key, JsonNode? Value)> Describe(ScanProtocol protocol)
    {
        if (protocol.Cone is { } path)
        {
            yield return ("StartDegrees", path.StartDegrees);
            yield return ("ArcDegrees", path.ArcDegrees);
        }
        else if (protocol.Geometry is FanGeometry fan && (fan.StartDegrees != 0 || protocol.Reversed.HasFlag(Reversals.Views)))
        {
            yield return ("StartDegrees", fan.StartDegrees);
            yield return ("ArcDegrees", protocol.Reversed.HasFlag(Reversals.Views) ? -360 : 360);
        }

        if (protocol.Reversed.HasFlag(Reversals.Channels))
        {
            var centre = (protocol.Geometry as FanGeometry)?.CentreChannel ?? ((ParallelGeometry)protocol.Geometry).CentreChannel;
            yield return ("ReverseChannels", true);
            yield return ("CentreChannel", protocol.Geometry.Channels - 1 - centre);
        }

        if (protocol is { IsOneScan: true, Cone: { } cone })
        {
            var isReversed = protocol.Reversed.HasFlag(Reversals.Rows);
            yield return ("SourceToDetectorMm", IsParallel(cone.Fan) ? null : cone.SourceToDetectorMm);
            yield return ("Rows", cone.Rows);
            yield return ("RowMm", cone.RowMm);
            yield return ("CentreRow", isReversed ? cone.Rows - 1 - cone.CentreRow : cone.CentreRow);
            yield return ("ReverseRows", isReversed ? true : null);
            yield return ("SourceZMm", cone.SourceZMm);
            yield return ("TableMmPerTurn", cone.TableMmPerTurn);
        }

        if (protocol.PatientPosition is { } position)
        {
            yield return ("PatientPosition", position);
        }
    }

    private static double Start(JsonFields fields) => fields.Number("StartDegrees", -1e6, 1e6, fallback: 0);

    private static double Arc(JsonFields fields) => fields.Number("ArcDegrees", -1e6, 1e6, fallback: 360);

    private static bool IsParallel(FanGeometry fan) => fan.SourceToCentreMm == ConeGeometry.FarSourceMm;

    private static ConeGeometry ReadRows(JsonFields fields, FanGeometry fan)
    {
        var rows = fields.Whole("Rows", 1, Math.Min(MaxRows, MaxRaysPerView / fan.Channels));
        var detectorMm = IsParallel(fan) ? fan.SourceToCentreMm : fields.Number("SourceToDetectorMm", fan.SourceToCentreMm, 1e6);
        var centre = fields.Number("CentreRow", -rows, 2 * rows, fallback: (rows - 1) / 2.0);
        return new ConeGeometry(fan, detectorMm, rows, fields.Number("RowMm", 1e-3, 100))
        {
            CentreRow = fields.Flag("ReverseRows") ? rows - 1 - centre : centre,
            SourceZMm = fields.Number("SourceZMm", -1e4, 1e4, fallback: 0),
            TableMmPerTurn = fields.Number("TableMmPerTurn", -1e4, 1e4, fallback: 0),
        };
    }
}
