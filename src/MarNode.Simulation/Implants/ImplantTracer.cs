using System.Numerics;
using System.Runtime.CompilerServices;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Scanning;
using MarNode.Simulation.Shapes;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Implants;

/// <summary>
/// Follows several rays for each cell through solid implants, and only in their shadows. Where the rays of a cell
/// differ, the mean of their intensities streaks (the nonlinear partial volume effect). It may serve many threads.
/// </summary>
internal sealed class ImplantTracer
{
    private readonly IReadOnlyList<MetalPart> _parts;
    private readonly ConeGeometry _cone;
    private readonly int _raysPerCell;

    /// <summary>By ray of a row: the fan angle's sine and cosine, the place up the cell, a row's slope.</summary>
    private readonly float[] _sin, _cos, _up, _slopePerRow;

    /// <param name="parts">The metal.</param>
    /// <param name="cone">The cells.</param>
    /// <param name="aperture">The width over which a cell's rays are spread, in channels, up to 2.</param>
    public ImplantTracer(IReadOnlyList<MetalPart> parts, ConeGeometry cone, float aperture)
    {
        // No two rays of a cell share a height or a place across it. One row is a whole slice, and so gets more.
        int[] heights = cone.Rows == 1 ? [2, 5, 0, 7, 3, 6, 1, 4] : [1, 3, 0, 2];
        (_parts, _cone, _raysPerCell) = (parts, cone, heights.Length);
        var rays = Enumerable.Range(0, cone.Channels * _raysPerCell + Vector<float>.Count).ToArray();
        var channels = Array.ConvertAll(rays, ray => ray / _raysPerCell + aperture * Within(ray % _raysPerCell));
        _sin = Array.ConvertAll(channels, channel => (float)Math.Sin(cone.Fan.FanAngleOf(channel)));
        _cos = Array.ConvertAll(channels, channel => (float)Math.Cos(cone.Fan.FanAngleOf(channel)));
        _slopePerRow = Array.ConvertAll(channels, channel => (float)cone.SlopeOf(cone.CentreRow + 1, channel));
        _up = Array.ConvertAll(rays, ray => Within(heights[ray % _raysPerCell]));

        float Within(int step) => (step + 0.5f) / _raysPerCell - 0.5f;
    }

    /// <summary>The runs of cells that may see metal, with their rays' lengths in it.</summary>
    /// <param name="view">The view.</param>
    /// <param name="rows">Those that are wanted.</param>
    /// <param name="liftMm">How much higher than usual the source and the detector stand.</param>
    public IEnumerable<(int Row, Range Channels, ViewPaths Metal)> Trace(
        int view, IEnumerable<int> rows, double liftMm = 0)
    {
        var (sin, cos) = Math.SinCos(_cone.SourceAngleOf(view));
        var (across, ahead) = (new Vector3((float)cos, (float)sin, 0), new Vector3((float)sin, (float)-cos, 0));
        var source = (float)(_cone.SourceZMmOf(view) + liftMm) * Vector3.UnitZ - (float)_cone.SourceToCentreMm * ahead;
        var shadows = _parts.Select(part => Cast(part, source, across, ahead)).OrderBy(shadow => shadow.Start).ToList();
        foreach (var row in rows)
        {
            var seen = shadows.FindAll(one => row >= one.LowestRow && row <= one.HighestRow && one.Start < one.End);
            for (int first = 0, next; first < seen.Count; first = next)
            {
                var (start, end) = (seen[first].Start, seen[first].End);
                for (next = first + 1; next < seen.Count && seen[next].Start <= end; next++)
                {
                    end = Math.Max(end, seen[next].End);
                }

                yield return (row, start..end, Follow(seen[first..next], row, start, end));
            }
        }
    }

    private ViewPaths Follow(List<PartShadow> shadows, int row, int start, int end)
    {
        var lengthsMm = new float[]?[Material.All.Count];
        var room = (end - start) * _raysPerCell + Vector<float>.Count;
        foreach (var shadow in shadows)
        {
            var lengths = lengthsMm[shadow.Part.Metal.Index] ??= new float[room];
            AddChords(shadow, row, lengths.AsSpan((shadow.Start - start) * _raysPerCell));
        }

        return ViewPaths.Even(end - start, _raysPerCell, lengthsMm);
    }

    private PartShadow Cast(MetalPart part, Vector3 source, Vector3 across, Vector3 ahead)
    {
        var solid = part.Solid with { Centre = part.Solid.Centre - source };
        var (left, right) = solid.Extent(across);
        var (near, far) = solid.Extent(ahead);
        var (low, high) = solid.Extent(Vector3.UnitZ);
        var furthest = float.Hypot(far, Math.Max(-left, right));
        var rowsPerSlope = _cone.SourceToDetectorMm / _cone.RowMm;
        return new PartShadow(
            part,
            Start: (int)Math.Clamp(ChannelAt(Math.Min(left / near, left / far)), 0, _cone.Channels),
            End: (int)Math.Clamp(ChannelAt(Math.Max(right / near, right / far)) + 2, 0, _cone.Channels),
            LowestRow: _cone.CentreRow + Math.Min(low / near, low / furthest) * rowsPerSlope - 0.5,
            HighestRow: _cone.CentreRow + Math.Max(high / near, high / furthest) * rowsPerSlope + 0.5,
            [solid.Own(-solid.Centre), solid.Own(across), solid.Own(ahead), solid.Own(Vector3.UnitZ)]);

        double ChannelAt(double tangent) => _cone.Fan.ChannelAt(Math.Atan(tangent));
    }

    /// <summary><see cref="Solid.Cross"/> for many rays at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddChords(PartShadow shadow, int row, Span<float> lengths)
    {
        var (start, across, ahead, up) = (shadow.Frame[0], shadow.Frame[1], shadow.Frame[2], shadow.Frame[3]);
        var (curved, cut) = (shadow.Part.Solid.Curved, shadow.Part.Solid.Cut);
        var (tiny, one) = (new Vector<float>(Solid.Tiny), Vector<float>.One);
        var above = new Vector<float>(row - (float)_cone.CentreRow);
        var first = shadow.Start * _raysPerCell;
        for (var ray = first; ray < shadow.End * _raysPerCell; ray += Vector<float>.Count)
        {
            var (sin, cos) = (new Vector<float>(_sin, ray), new Vector<float>(_cos, ray));
            var slope = (above + new Vector<float>(_up, ray)) * new Vector<float>(_slopePerRow, ray);
            var x = sin * across.X + cos * ahead.X + slope * up.X + tiny;
            var y = sin * across.Y + cos * ahead.Y + slope * up.Y + tiny;
            var z = sin * across.Z + cos * ahead.Z + slope * up.Z + tiny;
            var perSquared = one / (x * x * curved.X + y * y * curved.Y + z * z * curved.Z + tiny);
            var nearest =
                -(x * (start.X * curved.X) + y * (start.Y * curved.Y) + z * (start.Z * curved.Z)) * perSquared;
            var (px, py, pz) = (one * start.X + nearest * x, one * start.Y + nearest * y, one * start.Z + nearest * z);
            var inside = one - px * px * curved.X - py * py * curved.Y - pz * pz * curved.Z;
            var half = Vector.SquareRoot(Vector.MaxNative(inside, Vector<float>.Zero) * perSquared);
            var (enters, leaves) = (nearest - half, nearest + half);
            Narrow(x, -1 - start.X, 1 - start.X, ref enters, ref leaves);
            Narrow(y, -1 - start.Y, 1 - start.Y, ref enters, ref leaves);
            Narrow(z, cut.From - start.Z, cut.To - start.Z, ref enters, ref leaves);
            var chord = Vector.MaxNative(leaves - enters, Vector<float>.Zero) * (one + slope * slope * 0.5f);
            var sums = lengths[(ray - first)..];
            (new Vector<float>(sums) + chord * shadow.Part.Share).CopyTo(sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Narrow(
        Vector<float> step, float low, float high, ref Vector<float> enters, ref Vector<float> leaves)
    {
        var perStep = Vector<float>.One / step;
        enters = Vector.MaxNative(enters, Vector.MinNative(perStep * low, perStep * high));
        leaves = Vector.MinNative(leaves, Vector.MaxNative(perStep * low, perStep * high));
    }

    /// <summary>The cells that may see a part; the source and the gantry's axes in its own units.</summary>
    private sealed record PartShadow(
        MetalPart Part, int Start, int End, double LowestRow, double HighestRow, Vector3[] Frame);
}
