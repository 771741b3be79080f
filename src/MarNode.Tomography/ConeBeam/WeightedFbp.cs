using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Weighted filtered back projection for a helix with many rows (Stierstorfer et al. 2004): rebin to parallel beams,
/// filter each row, and project back along the true rays. A voxel is seen from one direction in several half turns, and
/// takes their weighted mean. Along a beam, the row that sees a slice changes slowly, so that mean is made at a few
/// nodes on each beam, and the voxels interpolate between those.
/// </summary>
internal sealed class WeightedFbp
{
    private const int SlabSlices = 16, DirectionsAtOnce = 8;

    /// <summary>A square of pixels this wide, and what it reads of the directions, stay in the cache.</summary>
    private const int TileSide = 64;

    private readonly ConeProjector _projector;
    private readonly ConeGeometry _cone;
    private readonly HelicalRebinning _rebinning;
    private readonly ParallelGeometry _beams;
    private readonly ViewFilter _filter;
    private readonly float _halfHeightRows, _radiusMm, _nodeMm;
    private readonly int _nodes;

    /// <summary>For each line of pixels, how many at either end lie outside the field.</summary>
    private readonly int[] _margins;

    private WeightedFbp(ConeProjector projector, ViewSource source, ReconstructionKernel kernel)
    {
        _projector = projector;
        _cone = projector.Geometry;
        _rebinning = new HelicalRebinning(projector, source);
        _beams = _rebinning.Beams;
        var response = RampFilter.Response(kernel, _ => Math.PI / _beams.Views / _beams.ChannelMm);
        _filter = new ViewFilter(_beams.Channels, _cone.Rows, (2, 2), response, projector.Instructions);
        var coverage = new ConeCoverage(_cone);
        var gaplessRows = 1.05 * Math.Abs(_cone.TableMmPerTurn) / coverage.TableMmPerRow(coverage.FieldAngle);
        _halfHeightRows = (float)Math.Max(_cone.Rows + 1, gaplessRows) / 2;
        _radiusMm = (float)Math.Min(
            coverage.RadiusMmOf(projector.Grid.Plane) + 1, coverage.FieldRadiusMm - 2 * _beams.ChannelMm);

        // From node to node, the outermost rays rise by one row, or by two thirds of a thicker slice.
        var riseRows = Math.Max(projector.Grid.SliceSpacingMm / 1.5 / _cone.RowMmAtAxis, 1);
        _nodeMm = (float)Math.Min(riseRows * _cone.SourceToCentreMm / _halfHeightRows, _radiusMm / 4);
        _nodes = (int)(2 * _radiusMm / _nodeMm) + 3;
        var field = projector.Grid.Plane.Beyond(_radiusMm);
        _margins = [.. Enumerable.Range(0, field.Height).Select(y => (field.CountIn(new(y, 0, field.Width)) + 1) / 2)];
    }

    private int ViewLength => (_beams.Channels + 1) * _filter.Stride;

    public static Volume Reconstruct(ConeProjector projector, ViewSource source, ReconstructionKernel kernel) => new(
        projector.Grid,
        [.. Enumerable.Range(0, projector.Grid.Slices).Chunk(SlabSlices)
            .Select(slices => projector with { Grid = projector.Grid.Slab(slices[0], slices.Length) })
            .SelectMany(slab => new WeightedFbp(slab, source, kernel).Reconstruct())]);

    private Image[] Reconstruct()
    {
        var plane = _projector.Grid.Plane;
        var sums = new AlignedColumns(plane.Width * plane.Height);
        var tables = WorkLoops.OnThisThread.Make(DirectionsAtOnce, _ => new AlignedColumns(_nodes * _beams.Channels));
        var rows = _halfHeightRows + Math.Abs(_cone.CentreRow - (_cone.Rows - 1) / 2.0);
        var reachMm = rows * _cone.RowMmAtAxis * (1 + _radiusMm / _cone.SourceToCentreMm);
        var batches = _rebinning.BatchesWithin(reachMm + Math.Abs(_rebinning.RiseMmOf(0))).ToArray();
        var bytes = batches.Sum(batch => (long)batch.Length) * ViewLength * sizeof(float);
        var passes = (int)(bytes / _projector.HeldViewBytes) + 1;
        foreach (var pass in Enumerable.Range(0, _beams.Views).Chunk((_beams.Views + passes - 1) / passes))
        {
            using var space = new Workspace();
            var views = Filter(batches, pass, space);
            foreach (var directions in pass.Chunk(DirectionsAtOnce))
            {
                _projector.Loop(directions.Length, i => Weigh([.. views[directions[i]]], tables[i].Span));
                _projector.Loop((plane.Height + TileSide - 1) / TileSide, band => AddBand(directions, band * TileSide));
            }
        }

        var volume = new Volume(_projector.Grid);
        var voxels = MemoryMarshal.Cast<VoxelSlab, float>(sums.Span);
        for (var voxel = 0; voxel < voxels.Length; voxel++)
        {
            if (voxel % SlabSlices < volume.Slices.Length)
            {
                volume.Slices[voxel % SlabSlices].Pixels[voxel / SlabSlices] = voxels[voxel];
            }
        }

        return volume.Slices;

        void AddBand(int[] directions, int top)
        {
            var turns = Array.ConvertAll(directions, direction => float.SinCosPi((float)direction / _beams.Views));
            for (var left = 0; left < plane.Width; left += TileSide)
            {
                for (var i = 0; i < turns.Length; i++)
                {
                    ProjectBack(turns[i].SinPi, turns[i].CosPi, tables[i].Span, left, top, sums.Span);
                }
            }
        }
    }

    /// <summary>Rebins and filters the views that have one of some directions within half a turn.</summary>
    private ILookup<int, FilteredView> Filter(int[][] all, int[] directions, Workspace space)
    {
        var padded = WorkLoops.OnThisThread.Make(HelicalRebinning.Batch, _ => _filter.NewView());
        var first = _filter.Lead * _filter.Stride;
        var length = ViewLength;
        bool IsWanted(int view) => directions.Contains(_rebinning.StepOf(view) % _beams.Views);
        var batches = all.Select(batch => Array.FindAll(batch, IsWanted)).Where(batch => batch.Length > 0).ToArray();
        var held = space.TakeUnset(batches.Sum(batch => batch.Length) * length);
        List<FilteredView> views = [];
        foreach (var batch in batches)
        {
            _rebinning.Prepare(batch);
            views.AddRange(_projector.Loop.Make(batch.Length, index =>
            {
                Array.Clear(padded[index]);
                _rebinning.Rebin(batch[index], padded[index].AsSpan(first), _filter.Stride);
                _filter.Extend(padded[index]);
                _filter.Apply(padded[index]);
                var sourceSlice = (float)_projector.Grid.SliceAt(_rebinning.SourceZMmOf(batch[index]));
                var values = held.Slice((views.Count + index) * length, length);
                padded[index].AsSpan(first, length).CopyTo(values.Span);
                return new FilteredView(_rebinning.StepOf(batch[index]), sourceSlice, values);
            }));
        }

        return views.ToLookup(view => view.Step % _beams.Views);
    }

    /// <summary>Sets a table, node after node, to the weighted mean of the views of one direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(FilteredView[] views, Span<VoxelSlab> table)
    {
        var stretch = new StretchedSum(_cone.Rows, _projector.Instructions);
        var spacingMm = _projector.Grid.SliceSpacingMm;
        var middleRow = (_cone.Rows - 1) / 2f;
        var middleAboveSource = middleRow - (float)_cone.CentreRow;
        Span<VoxelSlab> seen = new VoxelSlab[views.Length], weights = new VoxelSlab[views.Length];
        var (slices, beams) = (_projector.Grid.Slices, _beams.Channels);
        for (var beam = 0; beam < _beams.Channels; beam++)
        {
            var angle = _rebinning.FanAngles[beam];
            var offsetMm = (float)(_cone.SourceToCentreMm * Math.Sin(angle));
            var toAxisMm = (float)(_cone.SourceToCentreMm * Math.Cos(angle));
            var rise = (float)(_rebinning.RiseMmOf(beam) / spacingMm);
            var slicesPerRowPerMm = (float)(_cone.RowMm / _cone.DetectorDistanceMm(angle) / spacingMm);
            var innerMm = Math.Max(Math.Abs(offsetMm) - (float)_beams.ChannelMm, 0);
            var halfChordMm = MathF.Sqrt(Math.Max(_radiusMm * _radiusMm - innerMm * innerMm, 0));
            for (var node = 0; node < _nodes; node++)
            {
                var beyondAxisMm = node * _nodeMm - _radiusMm;
                var count = 0;
                for (var i = 0; i < views.Length && Math.Abs(beyondAxisMm) < halfChordMm + _nodeMm; i++)
                {
                    var side = views[i].Step < _beams.Views ? 1 : -1;
                    var slicesPerRow = (toAxisMm + side * beyondAxisMm) * slicesPerRowPerMm;
                    var middle = views[i].SourceSlice + side * rise + middleAboveSource * slicesPerRow;
                    var half = _halfHeightRows * slicesPerRow;
                    if (middle + half > 0 && middle - half < slices - 1)
                    {
                        var line = views[i].Values.Span[((side > 0 ? beam : beams - 1 - beam) * _filter.Stride)..];
                        var values = MemoryMarshal.Cast<VoxelSlab, float>(seen.Slice(count, 1));
                        var step = 1 / slicesPerRow;
                        stretch.Add(values, line, line, _cone.Rows, (1, 0), middleRow - middle * step, step);
                        weights[count].Lower = Weight(middle, half);
                        weights[count++].Upper = Weight(middle - 8, half);
                    }
                }

                table[node * beams + beam] = Mean(seen[..count], weights);
            }
        }
    }

    /// <summary>
    /// Of eight slices: 1 over the inner 70% of the detector (Stierstorfer's Q). A cubic stands in for the paper's cos².
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Weight(float middle, float half)
    {
        var inside = Vector256.Create(half) - Vector256.Abs(Vector256<float>.Indices - Vector256.Create(middle));
        var rise = Vector256.ClampNative(inside * (1 / (0.3f * half)), Vector256<float>.Zero, Vector256<float>.One);
        return rise * rise * (Vector256.Create(3f) - rise - rise);
    }

    /// <summary>The weighted mean, which is 0 without any weight. It clears the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static VoxelSlab Mean(Span<VoxelSlab> values, Span<VoxelSlab> weights)
    {
        Vector256<float> lower = default, upper = default;
        Vector256<float> lowerWeight = Vector256.Create(1e-20f), upperWeight = lowerWeight;
        for (var i = 0; i < values.Length; i++)
        {
            lower += values[i].Lower * weights[i].Lower;
            upper += values[i].Upper * weights[i].Upper;
            lowerWeight += weights[i].Lower;
            upperWeight += weights[i].Upper;
            values[i] = default;
        }

        return new VoxelSlab { Lower = lower / lowerWeight, Upper = upper / upperWeight };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ProjectBack(float sin, float cos, Span<VoxelSlab> table, int left, int top, Span<VoxelSlab> sums)
    {
        var plane = _projector.Grid.Plane;
        var beams = _beams.Channels;
        var beamsPerPixel = (float)(plane.PixelMm / _beams.ChannelMm);
        var nodesPerPixel = (float)(plane.PixelMm / _nodeMm);
        var (middleX, middleY) = ((plane.Width - 1) / 2f, (plane.Height - 1) / 2f);
        var firstBeam = (float)_beams.CentreChannel - (middleX * cos + middleY * sin) * beamsPerPixel;
        var firstNode = _radiusMm / _nodeMm - (middleX * sin - middleY * cos) * nodesPerPixel;
        var (beamStep, nodeStep) = (cos * beamsPerPixel, sin * nodesPerPixel);
        for (var y = top; y < Math.Min(top + TileSide, plane.Height); y++)
        {
            var x = Math.Max(left, _margins[y]);
            var end = Math.Min(left + TileSide, plane.Width - _margins[y]);
            var beam = firstBeam + y * sin * beamsPerPixel + x * beamStep;
            var node = firstNode - y * cos * nodesPerPixel + x * nodeStep;
            foreach (ref var sum in sums.Slice(y * plane.Width + x, Math.Max(end - x, 0)))
            {
                var (before, near) = (float.ConvertToIntegerNative<int>(beam), float.ConvertToIntegerNative<int>(node));
                var (right, far) = (Vector256.Create(beam - before), Vector256.Create(node - near));
                var a = table.Slice(near * beams + before, 2);
                var b = table.Slice(near * beams + before + beams, 2);
                sum.Lower += Mix(Mix(a[0].Lower, a[1].Lower, right), Mix(b[0].Lower, b[1].Lower, right), far);
                sum.Upper += Mix(Mix(a[0].Upper, a[1].Upper, right), Mix(b[0].Upper, b[1].Upper, right), far);
                beam += beamStep;
                node += nodeStep;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Mix(Vector256<float> from, Vector256<float> to, Vector256<float> share) =>
        Vector256.MultiplyAddEstimate(to - from, share, from);

    private sealed record FilteredView(int Step, float SourceSlice, Memory<float> Values);

    /// <summary>Columns that each fill one cache line.</summary>
    private sealed class AlignedColumns(int count)
    {
        private const int LineBytes = SlabSlices * sizeof(float);

        private readonly byte[] _bytes = GC.AllocateArray<byte>((count + 1) * LineBytes, pinned: true);

        public Span<VoxelSlab> Span => MemoryMarshal.Cast<byte, VoxelSlab>(_bytes.AsSpan(
            (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_bytes, 0) & (LineBytes - 1)), count * LineBytes));
    }

    /// <summary>A column of the slab.</summary>
    private struct VoxelSlab
    {
        public Vector256<float> Lower;
        public Vector256<float> Upper;
    }
}
