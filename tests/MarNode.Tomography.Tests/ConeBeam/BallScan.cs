using System.Numerics;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Tomography.Tests.ConeBeam;

/// <summary>
/// An endless cylinder of value 1 with balls that add <see cref="Contrast"/>, projected exactly. Its rays are built from the documented positions of the
/// source and the detector, and not from the geometry's own methods.
/// </summary>
internal static class BallScan
{
    public const float CylinderMm = 40;
    public const float BallMm = 6;

    /// <summary>300 HU. Off the source's plane, a short scan or a half fan shades a ball's surroundings by about 1% of this.</summary>
    public const float Contrast = 0.3f;

    public static readonly Vector3[] Balls = [new(22, -9, 4), new(-12, 20, -5)];

    public static readonly VolumeGrid Grid = new(new ImageGrid(64, 64, 1.5), 21, -15, 1.5);

    private static readonly Dictionary<string, ConeGeometry> Scans = new()
    {
        ["circle"] = Circle(Flat(120, 96)),
        ["curved circle, backwards from 77°"] = Circle(Curved(120, 96)) with { ArcDegrees = -360, StartDegrees = 77 },
        ["circle and a bit, raised"] = Circle(Flat(130, 96)) with { ArcDegrees = 390, SourceZMm = 6, CentreRow = 25 },
        ["200°"] = Circle(Flat(80, 96)) with { ArcDegrees = 200, StartDegrees = 30 },
        ["200° backwards"] = Circle(Flat(80, 96)) with { ArcDegrees = -200, StartDegrees = 30 },
        ["curved 200°"] = Circle(Curved(80, 96)) with { ArcDegrees = 200 },
        ["half fan"] = Circle(Flat(150, 58) with { CentreChannel = 9.3 }),
        ["curved half fan on the other side"] = Circle(Curved(150, 58) with { CentreChannel = 48.2 }),
        ["helix"] = Helix(Curved(540, 96), 8, 12, 4.5),
        ["flat helix, backwards and downwards"] = Helix(Flat(541, 96), 8, -15, -4.1) with { StartDegrees = 13 },
        ["helix with a low pitch and three rows"] = Helix(Curved(1500, 96), 3, 2.5, 15),
        ["one-row helix"] = Helix(Curved(2300, 96), 1, 1.5, 23) with { StartDegrees = 100.3 },
        ["one-row helix, backwards and downwards"] = Helix(Flat(1501, 96), 1, -2.5, -14) with { StartDegrees = -41 },
    };

    public static TheoryData<string> Names => [.. Scans.Keys];

    public static ConeGeometry Named(string name) => Scans[name];

    public static ViewSource Views(ConeGeometry cone, float cylinder = 1) => (view, firstRow, values) =>
    {
        var turned = cone.ArcDegrees * view / cone.Views;
        var (sin, cos) = float.SinCosPi((float)((cone.StartDegrees + turned) % 360 / 180));
        var source = new Vector3(-sin, cos, 0) * (float)cone.SourceToCentreMm;
        source.Z = (float)(cone.SourceZMm + cone.TableMmPerTurn * Math.Abs(turned) / 360);
        for (var channel = 0; channel < cone.Channels; channel++)
        {
            // A cell has a width. One ray for each would meet the cylinder's rim at the same place in every view, and draw rings.
            var acrossCylinder = Enumerable.Range(0, 8)
                .Average(part => Chord(source with { Z = 0 }, Vector3.Normalize(ToColumn(channel + (part - 3.5) / 8)), CylinderMm));
            var toColumn = ToColumn(channel);
            for (var row = 0; row < values.Length / cone.Channels; row++)
            {
                var toCell = toColumn with { Z = (float)((firstRow + row - cone.CentreRow) * cone.RowMm) };
                var sum = cylinder * acrossCylinder * toCell.Length() / toColumn.Length();
                foreach (var ball in Balls)
                {
                    sum += Contrast * Chord(source - ball, Vector3.Normalize(toCell), BallMm);
                }

                values[row * cone.Channels + channel] = sum;
            }
        }

        Vector3 ToColumn(double channel)
        {
            var offset = channel - cone.Fan.CentreChannel;
            var angle = cone.Fan is EquiangularGeometry arc ? offset * arc.ChannelAngleRadians : 0;
            var u = cone.Fan is FlatGeometry flat ? offset * flat.ChannelMm : Math.Sin(angle) * cone.SourceToDetectorMm;
            var depth = Math.Cos(angle) * cone.SourceToDetectorMm;
            return new Vector3((float)(depth * sin + u * cos), (float)(u * sin - depth * cos), 0);
        }
    };

    public static IEnumerable<(Vector3 Place, float Value)> Voxels(Volume volume) =>
        from slice in Enumerable.Range(0, volume.Grid.Slices)
        from y in Enumerable.Range(0, volume.Grid.Plane.Height)
        from x in Enumerable.Range(0, volume.Grid.Plane.Width)
        select (new Vector3((float)volume.Grid.Plane.XMm(x), (float)volume.Grid.Plane.YMm(y), (float)volume.Grid.ZMm(slice)), volume[x, y, slice]);

    private static float Chord(Vector3 from, Vector3 direction, float radius) =>
        2 * MathF.Sqrt(Math.Max(radius * radius - Vector3.Cross(from, direction).LengthSquared(), 0));

    private static FlatGeometry Flat(int views, int channels) => new(views, channels, 400, 640, 1.7) { CentreChannel = channels / 2 - 0.25 };

    private static EquiangularGeometry Curved(int views, int channels) => new(views, channels, 400, 1.7 / 640);

    private static ConeGeometry Circle(FanGeometry fan) => new(fan, 640, 38, 1.7);

    private static ConeGeometry Helix(FanGeometry fan, int rows, double tableMm, double turns) =>
        new(fan, 640, rows, 2.4) { ArcDegrees = 360 * turns, TableMmPerTurn = tableMm, SourceZMm = -tableMm * Math.Abs(turns) / 2 };
}
