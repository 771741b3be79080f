using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Rays;

/// <summary>For cone beams, short scans and helices.</summary>
internal sealed record VolumeProjector(ConeGeometry Geometry, VolumeGrid Grid) : ScanProjector(Geometry, Grid)
{
    /// <summary>A ray is in a shadow if it passes through this share of a voxel.</summary>
    private const float LeastPath = 0.02f;

    private ConeProjector Cone => new(Geometry, Grid) { Loop = Loop };

    public override ScanProjector On(VolumeGrid grid) => this with { Grid = grid };

    public override Image[] Reconstruct(ViewSource rays) => Cone.Reconstruct(rays, Kernel).Slices;

    public override RayValues Project(SlabSource slices, RaySet rays)
    {
        var values = new RayValues(rays);
        foreach (var (first, count) in Slabs())
        {
            AddSlab(first, count);
        }

        return values;

        void AddSlab(int first, int count)
        {
            var empty = new Image(Grid.Plane);
            var images = slices(first, count);
            var slab = Cone.Project(Grid, slice => images.ElementAtOrDefault(slice - first) ?? empty, extendEnds: true);
            Array.Clear(images);
            Loop(rays.Views.Length, index => Add(slab, rays.Views[index]));
        }

        void Add(JosephProjection slab, int view)
        {
            var channels = new Mask(Geometry.Channels, 1);
            channels.Add(rays.RunsOf(view).Select(run => run with { Y = 0 }));
            var (firstRow, endRow) = rays.RowsOf(view);
            using var space = new Workspace();
            var rows = space.TakeUnset((endRow - firstRow) * Geometry.Channels).Span;
            slab.Project(view, firstRow, rows, slab.Reaches(view) ? channels.Indices() : []);
            values.Add(view, firstRow, rows);
        }
    }

    public override RaySet Shadow(IReadOnlyList<Mask> voxels)
    {
        var empty = new Image(Grid.Plane);
        var shadows = Cone.Project(
            Grid, slice => voxels[slice].IsEmpty ? empty : voxels[slice].ToImage(Grid.Plane), true);
        var views = Enumerable.Range(0, Geometry.Views).Where(shadows.Reaches).ToArray();
        return new RaySet(Geometry, Loop.Make(views.Length, index =>
        {
            using var space = new Workspace();
            var lengthsMm = space.TakeUnset(Geometry.RaysPerView).Span;
            shadows.Project(views[index], 0, lengthsMm);
            var runs = lengthsMm.Above(Geometry.Channels, LeastPath * (float)Grid.Plane.PixelMm).Runs();
            return runs.ConvertAll(run => run with { Y = views[index] * Geometry.Rows + run.Y });
        }).SelectMany(runs => runs));
    }
}
