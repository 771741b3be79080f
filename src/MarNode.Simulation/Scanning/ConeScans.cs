using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Scanning;

/// <summary>The source's path in a simulated scan in three dimensions.</summary>
internal enum Trajectory
{
    /// <summary>One whole circle.</summary>
    Cone,

    /// <summary>200° of a circle.</summary>
    Short,

    /// <summary>A whole circle with the detector moved aside, so that it sees little more than half the field.</summary>
    HalfFan,

    Helix,
}

/// <summary>Geometries that cover given slices, and sample them as finely as their pixels ask.</summary>
internal static class ConeScans
{
    private const double ShortArcDegrees = 200;

    /// <summary>Sources stand so many field radii from the axis. The fan of a circle is then 16°, which 200° allow, and a helix's 39°.</summary>
    private const double CircleRadii = 7, HelixRadii = 3;

    private const double Magnification = 1.6;
    private const double HalfFanShare = 0.6;

    /// <param name="trajectory">The source's path.</param>
    /// <param name="grid">The slices. A row is as high at the axis as they are apart.</param>
    /// <param name="fieldMm">The diameter that the rays cover.</param>
    /// <param name="isFlat">Whether the detector is flat, or else equiangular.</param>
    /// <param name="helixRows">The rows of a helix. A circle gets as many as it needs.</param>
    /// <param name="pitch">A helix's table travel in a turn, over the height of all its rows.</param>
    public static ConeGeometry Covering(Trajectory trajectory, VolumeGrid grid, double fieldMm, bool isFlat = true, int helixRows = 1, double pitch = 1)
    {
        var radii = trajectory == Trajectory.Helix ? HelixRadii : CircleRadii;
        var sourceMm = radii * fieldMm / 2;
        var detectorMm = Magnification * sourceMm;
        var across = grid.Plane.Width + grid.Plane.Width / 8;
        var channels = trajectory == Trajectory.HalfFan ? (int)(HalfFanShare * across) : across;

        // A quarter of a channel off centre, opposite rays interleave.
        var centre = (across - 1) / 2.0 - 0.25 - (across - channels);
        var halfAngle = Math.Asin(1 / radii);
        var viewsPerTurn = Math.Max(grid.Plane.Width * 45 / 32 / 18, 5) * 18;
        FanGeometry fan = isFlat
            ? new FlatGeometry(viewsPerTurn, channels, sourceMm, detectorMm, 2 * detectorMm * Math.Tan(halfAngle) / across) { CentreChannel = centre }
            : new EquiangularGeometry(viewsPerTurn, channels, sourceMm, 2 * halfAngle / across) { CentreChannel = centre };
        var rowMm = Magnification * grid.SliceSpacingMm;
        if (trajectory == Trajectory.Helix)
        {
            var turn = new ConeGeometry(fan, detectorMm, helixRows, rowMm);
            return Helix(turn, grid, pitch * helixRows * grid.SliceSpacingMm, halfAngle);
        }

        var rows = (int)Math.Ceiling((grid.Slices - 1) * radii / (radii - 1.01)) + 1;
        var circle = new ConeGeometry(fan, detectorMm, rows, rowMm) { SourceZMm = MiddleMm(grid) };
        return trajectory == Trajectory.Short
            ? circle with { Fan = fan with { Views = (int)(viewsPerTurn * ShortArcDegrees / 360) }, ArcDegrees = ShortArcDegrees }
            : circle;
    }

    /// <summary>Draws one turn out into a helix that covers the slices, with a fan of the given half angle.</summary>
    public static ConeGeometry Helix(ConeGeometry turn, VolumeGrid grid, double tableMm, double halfAngle)
    {
        var heightMm = (grid.Slices - 1) * grid.SliceSpacingMm;
        var views = (int)Math.Ceiling((heightMm / tableMm + 1 + 2 * halfAngle / Math.PI) * turn.Views) + 4;
        return turn with
        {
            Fan = turn.Fan with { Views = views },
            ArcDegrees = 360.0 * views / turn.Views,
            TableMmPerTurn = tableMm,
            SourceZMm = MiddleMm(grid) - tableMm * (views - 1) / turn.Views / 2,
        };
    }

    private static double MiddleMm(VolumeGrid grid) => grid.FirstSliceMm + (grid.Slices - 1) * grid.SliceSpacingMm / 2;
}
