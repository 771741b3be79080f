using System.Collections.Concurrent;
using System.Numerics;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Rays;

/// <summary>For one slice with a sinogram of its own: a fan's whole turn, or half a turn of parallel beams.</summary>
internal sealed record SliceProjector : ScanProjector
{
    private const int FewestViews = 16;

    /// <summary>For every view, and for every so many.</summary>
    private readonly ConcurrentDictionary<int, Projector> _byViewStep = new();

    public SliceProjector(Projector projector)
        : this(projector, ConeGeometry.OneRow(projector.Geometry))
    {
    }

    private SliceProjector(Projector projector, ConeGeometry geometry)
        : base(geometry, geometry.SliceAt(projector.Grid, 0)) => _byViewStep[1] = projector;

    private Projector Whole => _byViewStep[1];

    public override ScanProjector On(VolumeGrid grid) => grid.Plane == Grid.Plane
        ? this
        : new SliceProjector(Whole.Geometry.CreateProjector(grid.Plane)) { Kernel = Kernel, Loop = Loop };

    public override Image[] Reconstruct(ViewSource rays)
    {
        var sinogram = new Sinogram(Geometry.Views, Geometry.Channels);
        for (var view = 0; view < Geometry.Views; view++)
        {
            rays(view, 0, sinogram.View(view));
        }

        return [Whole.Reconstruct(sinogram, Kernel)];
    }

    public override RayValues Project(SlabSource slices, RaySet rays)
    {
        var step = rays.Views.Aggregate(Geometry.Views, (a, b) => (int)BigInteger.GreatestCommonDivisor(a, b));
        step = Geometry.Views / step < FewestViews ? 1 : step;
        var projector = _byViewStep.GetOrAdd(
            step, _ => (Whole.Geometry with { Views = Geometry.Views / step }).CreateProjector(Grid.Plane));
        var values = new RayValues(rays);
        var sinogram = projector.Project(slices(0, 1)[0]);
        foreach (var view in rays.Views)
        {
            values.Add(view, 0, sinogram.View(view / step));
        }

        return values;
    }

    public override RaySet Shadow(IReadOnlyList<Mask> voxels) => new(Geometry, MetalTrace.Of(voxels[0], Whole).Runs());
}
