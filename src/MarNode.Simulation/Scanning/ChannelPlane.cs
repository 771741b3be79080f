using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Scanning;

/// <summary>
/// The upright plane in which all rows of one channel run. It cuts a prism in rectangles and an ellipsoid in an ellipse. Places in it
/// are counted along the level line towards the source, from where that passes the axis.
/// </summary>
internal sealed class ChannelPlane
{
    private readonly List<Section> _sections = [];
    private readonly RayPainter _painter = new();
    private float _centreRow;
    private float _slopePerRow;
    private float _sourceZMm;
    private float _toSourceMm;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cut(ConeGeometry cone, int view, double channel, List<ConeTracer.Shadow> shadows)
    {
        var ray = cone.RayOf(view, channel);
        var (sin, cos) = Math.SinCos(ray.Angle);
        var normal = new Vector2((float)cos, (float)sin);
        _centreRow = (float)cone.CentreRow;
        _slopePerRow = (float)cone.SlopeOf(cone.CentreRow + 1, channel);
        _sourceZMm = (float)cone.SourceZMmOf(view);
        _toSourceMm = (float)Math.Sqrt(cone.SourceToCentreMm * cone.SourceToCentreMm - ray.OffsetMm * ray.OffsetMm);
        _sections.Clear();
        Span<float> crossings = stackalloc float[Shape.MostCrossings];
        Span<float> widest = stackalloc float[2];
        foreach (var (part, firstRow, lastRow) in shadows)
        {
            var count = part.Shape.Cross(normal, (float)ray.OffsetMm, crossings);
            for (var i = 0; i < count; i += 2)
            {
                var halfHeightMm = part.HalfHeightMm;
                if (part.IsRound && part.Shape.Cross(normal, Vector2.Dot(normal, part.Shape.Centre), widest) > 0)
                {
                    halfHeightMm *= (crossings[1] - crossings[0]) / (widest[1] - widest[0]);
                }

                _sections.Add(new Section(crossings[i], crossings[i + 1], part.ZMm, halfHeightMm, part.IsRound, firstRow, lastRow, part.Filling));
            }
        }
    }

    /// <summary>Follows the ray that meets the detector <paramref name="aboveMiddle"/> rows above the middle of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Trace(int row, float aboveMiddle, PathCollector paths)
    {
        var slope = (row + aboveMiddle - _centreRow) * _slopePerRow;
        var zAtAxisMm = _sourceZMm + slope * _toSourceMm;
        var sections = CollectionsMarshal.AsSpan(_sections);
        _painter.Clear();
        for (var index = 0; index < sections.Length; index++)
        {
            ref readonly var section = ref sections[index];
            if (row >= section.FirstRow && row <= section.LastRow && section.Cross(zAtAxisMm, slope) is var (from, to) && from < to)
            {
                _painter.Paint(from, to, index);
            }
        }

        var stretches = _painter.Stretches;
        var secant = MathF.Sqrt(1 + slope * slope);
        for (var i = 0; i + 1 < stretches.Length; i++)
        {
            if (stretches[i].Part != RayPainter.Nothing)
            {
                paths.Add(sections[stretches[i].Part].Filling, secant * (stretches[i + 1].StartMm - stretches[i].StartMm));
            }
        }

        paths.EndRay();
    }

    private readonly record struct Section(float FromMm, float ToMm, float ZMm, float HalfHeightMm, bool IsRound, int FirstRow, int LastRow, Mixture Filling)
    {
        /// <summary>Where the ray z = zAtAxis − slope · place enters and leaves. It misses unless the first is the smaller.</summary>
        public (float FromMm, float ToMm) Cross(float zAtAxisMm, float slope)
        {
            if (float.IsInfinity(HalfHeightMm))
            {
                return (FromMm, ToMm);
            }

            // Scaled so that the section spans −1 to 1 both ways, the ray is z = height − tilt · place.
            var middleMm = (FromMm + ToMm) / 2;
            var halfMm = (ToMm - FromMm) / 2;
            var height = (zAtAxisMm - slope * middleMm - ZMm) / HalfHeightMm;
            var tilt = slope * halfMm / HalfHeightMm;
            if (IsRound)
            {
                var stretch = 1 + tilt * tilt;
                var root = MathF.Sqrt(Math.Max(stretch - height * height, 0));
                return (middleMm + halfMm * (height * tilt - root) / stretch, middleMm + halfMm * (height * tilt + root) / stretch);
            }

            if (tilt == 0)
            {
                return height is >= -1 and < 1 ? (FromMm, ToMm) : default;
            }

            var top = (height - 1) / tilt;
            var bottom = (height + 1) / tilt;
            return (middleMm + halfMm * Math.Max(Math.Min(top, bottom), -1), middleMm + halfMm * Math.Min(Math.Max(top, bottom), 1));
        }
    }
}
