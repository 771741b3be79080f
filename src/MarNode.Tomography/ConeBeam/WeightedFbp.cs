using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Weighted filtered back projection for a helix with many rows (Stierstorfer et al. 2004): rebin to parallel beams, filter each row,
/// and project back along the true rays. A voxel is seen from one direction in several half turns, and takes their weighted mean. The
/// weights follow from the geometry alone, so views that are half a turn apart need not be held together.
/// </summary>
internal sealed class WeightedFbp(ConeProjector projector, ReconstructionKernel kernel)
{
    private readonly ConeGeometry _cone = projector.Geometry;
    private readonly VolumeGrid _grid = projector.Grid;
    private readonly ConeCoverage _coverage = new(projector.Geometry);

    /// <summary>From the detector's middle to where a ray's weight is 0: the row after the last, or further if that would leave a gap.</summary>
    private double HalfHeightRows => Math.Max(_cone.Rows + 1, 1.05 * Math.Abs(_cone.TableMmPerTurn) / _coverage.TableMmPerRow(_coverage.FieldAngle)) / 2;

    public Volume Reconstruct(ViewSource source)
    {
        var rebinning = new HelicalRebinning(projector, source);
        var response = RampFilter.Response(kernel, _ => Math.PI / rebinning.Beams.Views / rebinning.Beams.ChannelMm);
        var filter = new ViewFilter(rebinning.Beams.Channels, _cone.Rows, (2, 2), response, projector.Instructions);
        var views = Enumerable.Range(0, HelicalRebinning.Batch).Select(_ => filter.NewView()).ToArray();
        var furthestRows = HalfHeightRows + Math.Abs(_cone.CentreRow - (_cone.Rows - 1) / 2.0);
        var reachMm = furthestRows * _cone.RowMmAtAxis * (1 + Math.Sin(_coverage.FieldAngle)) + Math.Abs(rebinning.RiseMmOf(0));
        var beams = rebinning.FanAngles.Select((angle, beam) => new Beam(
            (float)(rebinning.RiseMmOf(beam) / _grid.SliceSpacingMm),
            (float)(_cone.SourceToCentreMm * Math.Cos(angle)),
            (float)(_cone.RowMm / _cone.DetectorDistanceMm(angle) / _grid.SliceSpacingMm))).ToArray();
        var scan = new Scan(rebinning, filter, beams, (float)HalfHeightRows, (int)(4 * reachMm / Math.Abs(_cone.TableMmPerTurn)));
        using var columns = new VoxelColumns(_grid, _coverage.FieldRadiusMm);
        foreach (var batch in rebinning.BatchesWithin(reachMm))
        {
            rebinning.Prepare(batch);
            projector.Loop(batch.Length, index =>
            {
                Array.Clear(views[index]);
                rebinning.Rebin(batch[index], views[index].AsSpan(filter.Lead * filter.Stride), filter.Stride);
                filter.Extend(views[index]);
                filter.Apply(views[index]);
            });
            projector.Loop(columns.Bands.Length, band =>
            {
                var scratch = NewScratch(scan);
                foreach (var tile in columns.Bands[band])
                {
                    for (var index = 0; index < batch.Length; index++)
                    {
                        ProjectBack(scan, batch[index], views[index], columns, tile, scratch);
                    }
                }
            });
        }

        return columns.ToVolume(projector.Loop);
    }

    private Scratch NewScratch(Scan scan) => new(
        new StretchedSum(_cone.Rows, projector.Instructions), new float[StretchedSum.RoundUp(_grid.Slices)], new HalfTurnWeights.Sight[2 * scan.HalfTurns + 1]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ProjectBack(Scan scan, int view, float[] filtered, VoxelColumns columns, VoxelColumns.Place[] tile, Scratch scratch)
    {
        var (rebinning, filter, beams, halfHeightRows, halfTurns) = scan;
        var (sin, cos) = float.SinCosPi((float)rebinning.StepOf(view) / rebinning.Beams.Views);
        var earliest = -Math.Min(halfTurns, (view - rebinning.First) / rebinning.Beams.Views);
        var latest = Math.Min(halfTurns, (rebinning.End - 1 - view) / rebinning.Beams.Views);
        var sourceSlice = (float)_grid.SliceAt(rebinning.SourceZMmOf(view));
        var slicesPerHalfTurn = (float)(_cone.TableMmPerTurn / 2 / _grid.SliceSpacingMm);
        var centreBeam = (float)rebinning.Beams.CentreChannel;
        var beamsPerMm = (float)(1 / rebinning.Beams.ChannelMm);
        var middleRow = (_cone.Rows - 1) / 2f;
        var middleAboveSource = middleRow - (float)_cone.CentreRow;
        var sights = scratch.Sights;
        foreach (var place in tile)
        {
            var position = centreBeam + (place.XMm * cos + place.YMm * sin) * beamsPerMm;
            var beam = beams[Math.Clamp(float.ConvertToIntegerNative<int>(position + 0.5f), 0, beams.Length - 1)];
            var beyondAxisMm = place.XMm * sin - place.YMm * cos;

            // Even half turns see the column from this side, and odd ones from the other.
            var slicesPerRow = (beam.ToAxisMm + beyondAxisMm) * beam.SlicesPerRowPerMm;
            var oppositeSlicesPerRow = (beam.ToAxisMm - beyondAxisMm) * beam.SlicesPerRowPerMm;
            var middle = sourceSlice + beam.RiseSlices + middleAboveSource * slicesPerRow;
            var oppositeMiddle = sourceSlice - beam.RiseSlices + middleAboveSource * oppositeSlicesPerRow;
            var half = halfHeightRows * slicesPerRow;
            var oppositeHalf = halfHeightRows * oppositeSlicesPerRow;
            var lowest = Math.Max(float.ConvertToIntegerNative<int>(middle - half + 1), 0);
            var end = Math.Min(float.ConvertToIntegerNative<int>(middle + half + 1), _grid.Slices);
            if (lowest >= end)
            {
                continue;
            }

            var column = columns[place];
            var length = StretchedSum.RoundUp(end - lowest);
            var from = Math.Min(lowest, column.Length - length);
            var own = new HalfTurnWeights.Sight(middle - from, 1 / half);
            var perOppositeHalf = 1 / oppositeHalf;
            var count = 0;
            for (var turn = earliest; turn <= latest; turn++)
            {
                var isOpposite = (turn & 1) != 0;
                var other = (isOpposite ? oppositeMiddle : middle) + turn * slicesPerHalfTurn;
                if (turn != 0 && Math.Abs(other - middle) < half + (isOpposite ? oppositeHalf : half))
                {
                    sights[count++] = new HalfTurnWeights.Sight(other - from, isOpposite ? perOppositeHalf : own.PerHalfHeight);
                }
            }

            var left = float.ConvertToIntegerNative<int>(position + filter.Lead);
            var right = position + filter.Lead - left;
            var rowsPerSlice = halfHeightRows * own.PerHalfHeight;
            var values = scratch.Values.AsSpan(0, length);
            scratch.Sum.Add(
                values,
                filtered.AsSpan(left * filter.Stride),
                filtered.AsSpan((left + 1) * filter.Stride),
                _cone.Rows,
                (1 - right, right),
                middleRow - own.Middle * rowsPerSlice,
                rowsPerSlice);
            HalfTurnWeights.Move(values, column.Slice(from, length), own, sights.AsSpan(0, count), projector.Instructions);
        }
    }

    /// <param name="RiseSlices">How much higher its source stands than the central beam's.</param>
    /// <param name="ToAxisMm">From its source to where it passes the axis.</param>
    /// <param name="SlicesPerRowPerMm">The height of a row at 1 mm from the source.</param>
    private readonly record struct Beam(float RiseSlices, float ToAxisMm, float SlicesPerRowPerMm);

    /// <summary>What all views share. No two views more than <c>HalfTurns</c> half turns apart see the same voxel.</summary>
    private sealed record Scan(HelicalRebinning Rebinning, ViewFilter Filter, Beam[] Beams, float HalfHeightRows, int HalfTurns);

    private sealed record Scratch(StretchedSum Sum, float[] Values, HalfTurnWeights.Sight[] Sights);
}
