using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Joseph's (1982) projector: a ray is sampled where it crosses each plane of voxels. All rows of a channel cross a plane between the
/// same two columns of voxels, at equally spaced heights, so they are summed together.
/// </summary>
internal sealed class JosephProjection(ConeGeometry cone, SparseColumns volume, InstructionSet instructions)
{
    /// <summary>Neighbouring channels cross the planes together, while the columns that they share are in the cache.</summary>
    private const int ChannelsAtOnce = 8;

    private readonly float[] _cosines = ViewReader.Cosines(cone);

    /// <summary>Whether any ray of a view can meet the volume.</summary>
    public bool Reaches(int view)
    {
        var (lowestMm, highestMm) = new ConeCoverage(cone).HeightsSeen(view);
        return (!volume.EndsInZeros.Below || highestMm > volume.Grid.FirstSliceMm)
            && (!volume.EndsInZeros.Above || lowestMm < volume.Grid.ZMm(volume.Grid.Slices - 1));
    }

    /// <inheritdoc cref="ViewSource"/>
    public void Project(int view, int firstRow, Span<float> values) => Project(view, firstRow, values, Enumerable.Range(0, cone.Channels));

    /// <summary>The same for some channels. The others are 0.</summary>
    public void Project(int view, int firstRow, Span<float> values, IEnumerable<int> channels)
    {
        var rows = values.Length / cone.Channels;
        var stride = StretchedSum.RoundUp(rows);
        using var space = new Workspace();
        var byChannel = space.Take(cone.Channels * stride).Span;
        var sum = new StretchedSum(volume.Grid.Slices, instructions);
        var sourceSlice = (float)volume.Grid.SliceAt(cone.SourceZMmOf(view));
        foreach (var paths in channels.Select(channel => Aim(view, channel)).Chunk(ChannelsAtOnce))
        {
            Trace(paths, sourceSlice, (float)cone.CentreRow - firstRow, byChannel, sum);
        }

        values.Clear();
        Transposition.Add(byChannel, stride, rows, cone.Channels, values, cone.Channels);
        TensorPrimitives.Divide(values, _cosines.AsSpan(firstRow * cone.Channels, values.Length), values);
    }

    private Path Aim(int view, int channel)
    {
        var plane = volume.Grid.Plane;
        var ray = cone.RayOf(view, channel);
        var (sin, cos) = Math.SinCos(ray.Angle);
        var isSteep = Math.Abs(cos) >= Math.Abs(sin);
        var toAxisMm = cone.SourceToCentreMm * Math.Cos(cone.Fan.FanAngleOf(channel));
        var slicesPerRowPerMm = cone.SlopeOf(cone.CentreRow + 1, channel) / volume.Grid.SliceSpacingMm;
        (double Across, double SlicesPerRow) At(int crossing)
        {
            var x = isSteep ? (ray.OffsetMm - plane.YMm(crossing) * sin) / cos : plane.XMm(crossing);
            var y = isSteep ? plane.YMm(crossing) : (ray.OffsetMm - x * cos) / sin;
            return ((isSteep ? x - plane.XMm(0) : y - plane.YMm(0)) / plane.PixelMm, (toAxisMm + x * sin - y * cos) * slicesPerRowPerMm);
        }

        var first = At(0);
        var next = At(1);
        var lengthMm = plane.PixelMm / Math.Max(Math.Abs(cos), Math.Abs(sin));
        return new Path(channel, isSteep, (float)lengthMm, first.Across, next.Across - first.Across, first.SlicesPerRow, next.SlicesPerRow - first.SlicesPerRow);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Trace(Path[] paths, float sourceSlice, float centreRow, Span<float> byChannel, StretchedSum sum)
    {
        var slices = volume.Grid.Slices;
        var stride = byChannel.Length / cone.Channels;
        var filled = Array.ConvertAll(paths, path => path.IsSteep ? volume.Lines : volume.Columns);
        var (firstCrossing, endCrossing) = (filled.Min(range => range.First), filled.Max(range => range.End));
        for (var crossing = firstCrossing; crossing < endCrossing; crossing++)
        {
            foreach (ref readonly var path in paths.AsSpan())
            {
                var across = path.Across + crossing * path.AcrossStep;
                var near = double.ConvertToIntegerNative<int>(Math.Floor(across));
                var first = path.IsSteep ? volume.StartOf(near, crossing) : volume.StartOf(crossing, near);
                var second = path.IsSteep ? volume.StartOf(near + 1, crossing) : volume.StartOf(crossing, near + 1);
                var step = (float)(path.SlicesPerRow + crossing * path.SlicesPerRowStep);
                if ((first | second) == SparseColumns.Empty || step <= 0)
                {
                    continue;
                }

                var start = sourceSlice - centreRow * step;
                var from = volume.EndsInZeros.Below ? RowAt(-start / step, stride) : 0;
                var end = volume.EndsInZeros.Above ? RowAt((slices - 1 - start) / step + 1, stride) : stride;
                from -= from % StretchedSum.Lanes;
                var weight = path.LengthMm * (float)(across - near);
                sum.Add(
                    byChannel.Slice(path.Channel * stride + from, StretchedSum.RoundUp(end) - from),
                    volume.Values.AsSpan(first),
                    volume.Values.AsSpan(second),
                    slices,
                    (path.LengthMm - weight, weight),
                    start + from * step,
                    step);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RowAt(float row, int rows) => float.ConvertToIntegerNative<int>(float.ClampNative(row, 0, rows));

    /// <summary>A channel's way through the planes of equal y if it is steep, and else of equal x.</summary>
    /// <param name="Channel">The channel.</param>
    /// <param name="IsSteep">Whether it runs more along y than along x.</param>
    /// <param name="LengthMm">From one plane to the next, seen from above.</param>
    /// <param name="Across">The fractional column at which it crosses the first plane.</param>
    /// <param name="AcrossStep">How that changes from plane to plane.</param>
    /// <param name="SlicesPerRow">How far its rows lie apart at the first plane.</param>
    /// <param name="SlicesPerRowStep">How that changes from plane to plane.</param>
    private readonly record struct Path(
        int Channel, bool IsSteep, float LengthMm, double Across, double AcrossStep, double SlicesPerRow, double SlicesPerRowStep);
}
