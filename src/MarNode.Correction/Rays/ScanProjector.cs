using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Rays;

/// <summary>The one thing that a geometry decides: how its rays become slices, and slices become its rays.</summary>
/// <param name="Geometry">Where the rays run. A slice's sinogram has one row.</param>
/// <param name="Grid">The slices.</param>
internal abstract record ScanProjector(ConeGeometry Geometry, VolumeGrid Grid)
{
    private const int FewestSlabSlices = 16;

    /// <summary>
    /// Whatever a correction holds beside the scan's own slices is made in slabs of about this size. Larger is faster.
    /// </summary>
    public int SlabVoxels { get; init; } = 1 << 24;

    /// <summary>The scan's own, so that a change to the rays cancels the streaks that its slices have.</summary>
    public ReconstructionKernel Kernel { get; init; } = ReconstructionKernel.Ramp;

    /// <summary>Runs the work. No result depends on its threads.</summary>
    public WorkLoop Loop { get; init; } = WorkLoops.OnThisThread;

    /// <summary>The same rays with other slices.</summary>
    public abstract ScanProjector On(VolumeGrid grid);

    /// <summary>Filtered back projection.</summary>
    public abstract Image[] Reconstruct(ViewSource rays);

    /// <summary>
    /// Some line integrals of slices, each of which is asked for once. The two at the ends go on for ever.
    /// </summary>
    public abstract RayValues Project(SlabSource slices, RaySet rays);

    /// <summary>The rays that cross some voxels.</summary>
    public abstract RaySet Shadow(IReadOnlyList<Mask> voxels);

    /// <summary>Slices that are made one by one, on the loop's threads.</summary>
    public SlabSource Each(Func<int, Image> make) => (first, count) => Loop.Make(count, slice => make(first + slice));

    /// <summary>Hands on each slice, from the loop's threads, without holding all.</summary>
    public void Reconstruct(ViewSource rays, Action<int, Image> take)
    {
        foreach (var (first, count) in Slabs())
        {
            var slices = On(Grid.Slab(first, count)).Reconstruct(rays);
            Loop(count, slice => take(first + slice, slices[slice]));
            Array.Clear(slices);
        }
    }

    protected IEnumerable<(int First, int Count)> Slabs() => Enumerable.Range(0, Grid.Slices)
        .Chunk((int)Math.Max(SlabVoxels / Grid.Slab(0, 1).Voxels, FewestSlabSlices))
        .Select(slab => (slab[0], slab.Length));
}
