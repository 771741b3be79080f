using System.Numerics.Tensors;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// A scan's uncorrected slices, in HU. What lies outside the field is air, and is their padding. It may serve many threads.
/// </summary>
internal sealed class PlainSlices
{
    /// <summary>The last rays of a view are not trusted.</summary>
    private const double UntrustedChannels = 2;

    private const int SlabSlices = 16;

    /// <summary>Beside a new slab, the slices that are still in work stay: a correction reads about this far ahead.</summary>
    private const double KeptMm = 3.5;

    private readonly ViewSource _rays;
    private readonly ScanProjector _projector;
    private readonly Mask _outside;
    private readonly CtSlice?[] _held;
    private readonly Lock _lock = new();

    public PlainSlices(ViewSource rays, ScanProjector projector)
    {
        (_rays, _projector) = (rays, projector);
        _outside = projector.Grid.Plane.Beyond(FieldRadiusMm(projector.Geometry));
        _held = Reconstruct(projector);
    }

    /// <summary>A smaller volume is not worth the time of making it again.</summary>
    public long ReleasedFromVoxels { get; init; } = 1 << 24;

    public static double FieldRadiusMm(ConeGeometry geometry) =>
        new ConeCoverage(geometry).FieldRadiusMm - UntrustedChannels * geometry.ChannelMmAtAxis;

    public CtSlice Read(int index)
    {
        lock (_lock)
        {
            if (_held[index] is null)
            {
                var first = index - index % SlabSlices;
                var slab = _projector.Grid.Slab(first, Math.Min(SlabSlices, _held.Length - first));
                var kept = (int)(KeptMm / slab.SliceSpacingMm) + Environment.ProcessorCount;
                _held.AsSpan(..Math.Max(first - kept, 0)).Clear();
                _held.AsSpan(Math.Min(first + slab.Slices + kept, _held.Length)..).Clear();
                Reconstruct(_projector.On(slab) with { Loop = WorkLoops.OnThisThread }).CopyTo(_held, first);
            }

            return _held[index]!;
        }
    }

    /// <summary>
    /// Frees a large volume's memory. Its slabs are then made again as they are read, which is quickest in order.
    /// </summary>
    public void Release()
    {
        lock (_lock)
        {
            if (_projector.Grid.Voxels > ReleasedFromVoxels)
            {
                Array.Clear(_held);
            }
        }
    }

    private CtSlice[] Reconstruct(ScanProjector projector)
    {
        var images = projector.Reconstruct(_rays);
        return projector.Loop.Make(images.Length, slice =>
        {
            images[slice].Fill(_outside, Attenuation.Air);
            TensorPrimitives.Subtract(images[slice].Pixels, Attenuation.Water, images[slice].Pixels);
            return new CtSlice(images[slice], _outside);
        });
    }
}
