using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Feldkamp, Davis and Kress (1984), for flat and equiangular detectors: weight each ray, filter each row, and project back along the
/// rays. <see cref="Redundancy"/> makes short scans and half fans of it.
/// </summary>
internal sealed class Fdk
{
    /// <summary>Views are filtered and projected back in batches of this many, so that the volume passes through the cache once for all.</summary>
    private const int Batch = 16;

    private readonly ConeProjector _projector;
    private readonly ConeGeometry _cone;
    private readonly Redundancy _redundancy;
    private readonly ViewFilter _filter;

    /// <summary>The step from channel to channel: in the fan angle's tangent on a flat detector, and in the angle on a curved one.</summary>
    private readonly double _channelStep;

    public Fdk(ConeProjector projector, ReconstructionKernel kernel)
    {
        _projector = projector;
        _cone = projector.Geometry;
        _redundancy = new Redundancy(_cone);
        var fan = _cone.Fan;
        var channelAngle = fan.FanAngleOf(fan.CentreChannel + 1);
        _channelStep = fan is FlatGeometry ? Math.Tan(channelAngle) : channelAngle;

        // Kak and Slaney, section 3.4: on an arc the ramp grows by (γ / sin γ)².
        double Curvature(int distance) => fan is FlatGeometry || distance == 0 ? 1 : Math.Pow(distance * channelAngle / Math.Sin(distance * channelAngle), 2);
        var response = RampFilter.Response(kernel, distance => Curvature(distance) / (_channelStep * _cone.SourceToCentreMm));
        var overhang = (int)Math.Ceiling(Math.Abs(_cone.Channels - 1 - 2 * fan.CentreChannel));
        var wanted = fan.CentreChannel < _cone.Channels / 2.0 ? (overhang + 2, 2) : (2, overhang + 2);
        _filter = new ViewFilter(_cone.Channels, _cone.Rows, wanted, response, projector.Instructions);
    }

    public Volume Reconstruct(ViewSource source)
    {
        var reader = new ViewReader(_cone, source);
        var views = Enumerable.Range(0, Batch)
            .Select(_ => new EvenOddLines(_filter.Width, _cone.Rows, _projector.Instructions))
            .ToArray();
        using var columns = new VoxelColumns(_projector.Grid, new ConeCoverage(_cone).FieldRadiusMm);
        for (var first = 0; first < _cone.Views; first += Batch)
        {
            var count = Math.Min(Batch, _cone.Views - first);
            _projector.Loop(count, index => Filter(reader, first + index, views[index]));
            var angles = Enumerable.Range(first, count).Select(view => Math.SinCos(_cone.SourceAngleOf(view)))
                .Select(angle => ((float)angle.Sin, (float)angle.Cos)).ToArray();
            _projector.Loop(columns.Bands.Length, band =>
            {
                foreach (var tile in columns.Bands[band])
                {
                    for (var index = 0; index < count; index++)
                    {
                        ProjectBack(angles[index], views[index], columns, tile);
                    }
                }
            });
        }

        return columns.ToVolume(_projector.Loop);
    }

    private void Filter(ViewReader reader, int view, EvenOddLines channels)
    {
        using var space = new Workspace();
        var filtered = space.Take(_filter.Width * _filter.Stride).Span;
        reader.Add(view, filtered[(_filter.Lead * _filter.Stride)..], _filter.Stride);
        _filter.Extend(filtered);

        // The faded part is weighted too: beyond a half fan's short side, the opposite view has the true rays.
        for (var channel = -_filter.Lead; channel < _filter.Width - _filter.Lead; channel++)
        {
            var fanAngle = _cone.Fan.FanAngleOf(channel);
            var weight = _redundancy.WeightOf(view, fanAngle) * Math.Cos(fanAngle) * Math.Tau / _cone.ViewsPerTurn;
            TensorPrimitives.Multiply(_filter.Channel(filtered, channel), (float)weight, _filter.Channel(filtered, channel));
        }

        _filter.Apply(filtered);
        for (var place = 0; place < _filter.Width; place++)
        {
            channels.Set(place, _filter.Channel(filtered, place - _filter.Lead));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ProjectBack((float Sin, float Cos) view, EvenOddLines filtered, VoxelColumns columns, Range tile)
    {
        var isFlat = _cone.Fan is FlatGeometry;
        var radiusMm = Vector256.Create((float)_cone.SourceToCentreMm);
        var centre = Vector256.Create((float)(_filter.Lead + _cone.Fan.CentreChannel));
        var centreRow = Vector256.Create((float)_cone.CentreRow);
        var channelsPerUnit = (float)(1 / _channelStep);
        var firstRowAtAxis = (float)((_projector.Grid.FirstSliceMm - _cone.SourceZMm) / _cone.RowMmAtAxis);
        var rowsPerSliceAtAxis = (float)(_projector.Grid.SliceSpacingMm / _cone.RowMmAtAxis);
        for (var column = tile.Start.Value; column < tile.End.Value; column += StretchedSum.Lanes)
        {
            var (xMm, yMm) = columns.PlacesFrom(column);
            var across = xMm * view.Cos + yMm * view.Sin;
            var depth = radiusMm + xMm * view.Sin - yMm * view.Cos;
            var magnification = radiusMm / (isFlat ? depth : Vector256.Sqrt(across * across + depth * depth));
            filtered.AddTo(
                columns.SumsFrom(column),
                centre + (isFlat ? across / depth : Atan(across / depth)) * channelsPerUnit,
                magnification * magnification,
                centreRow + magnification * firstRowAtAxis,
                magnification * rowsPerSliceAtAxis);
        }
    }

    /// <summary>The angle is halved twice, after which its series is exact to a float's precision up to 70°.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Atan(Vector256<float> tangent)
    {
        var one = Vector256<float>.One;
        tangent /= one + Vector256.Sqrt(one + tangent * tangent);
        tangent /= one + Vector256.Sqrt(one + tangent * tangent);
        var series = Vector256<float>.Zero;
        for (var power = 11; power > 0; power -= 2)
        {
            series = Vector256.Create(4f / power) - series * tangent * tangent;
        }

        return series * tangent;
    }
}
