using System.Numerics;
using System.Numerics.Tensors;
using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// 180° linear interpolation for a helix with one row. Each line of a slice is interpolated between the two rays along it, half a turn
/// apart, that pass on either side of the slice. The slice's sinogram is reconstructed, and let go, when the source has moved on.
/// Heights are counted in the table's travel of half a turn.
/// </summary>
internal sealed class HelicalInterpolation(ConeProjector projector, ReconstructionKernel kernel)
{
    private readonly ConeGeometry _cone = projector.Geometry;
    private readonly VolumeGrid _grid = projector.Grid;

    public Volume Reconstruct(ViewSource source)
    {
        var rebinning = new HelicalRebinning(projector, source);
        var beams = rebinning.Beams;
        var halfTurnMm = _cone.TableMmPerTurn / 2;
        var rowAboveSourceMm = -_cone.CentreRow * _cone.RowMmAtAxis;
        var rises = Enumerable.Range(0, beams.Channels).Select(beam => (float)(rebinning.RiseMmOf(beam) / halfTurnMm)).ToArray();
        var reach = 1 + Math.Abs(rises[0]);
        var fbp = new ParallelProjector(beams, _grid.Plane, projector.Instructions, ShearSampling.Unshared);
        var views = new Sinogram(HelicalRebinning.Batch, beams.Channels);
        var open = new Sinogram?[_grid.Slices];
        var images = new Image?[_grid.Slices];
        foreach (var batch in rebinning.BatchesWithin(reach * Math.Abs(halfTurnMm) + Math.Abs(rowAboveSourceMm)))
        {
            rebinning.Prepare(batch);
            foreach (var (index, view) in batch.Index())
            {
                rebinning.Rebin(view, views.View(index), 1);
            }

            var near = Enumerable.Range(0, _grid.Slices).Where(slice => images[slice] is null && Ahead(slice, batch[^1]) < reach).ToArray();
            projector.Loop(near.Length, index => Collect(near[index], batch));
        }

        projector.Loop(_grid.Slices, Finish);
        return new Volume(_grid, images!);

        float Ahead(int slice, int view) => (float)((_grid.ZMm(slice) - rowAboveSourceMm - rebinning.SourceZMmOf(view)) / halfTurnMm);

        void Collect(int slice, int[] batch)
        {
            var sinogram = open[slice] ??= new Sinogram(beams.Views, beams.Channels);
            var weighted = new float[beams.Channels];
            foreach (var (index, view) in batch.Index())
            {
                Weigh(views.View(index), rises, Ahead(slice, view), weighted);
                var (halfTurn, step) = Math.DivRem(rebinning.StepOf(view), beams.Views);
                if (halfTurn == 1)
                {
                    Array.Reverse(weighted);
                }

                TensorPrimitives.Add(sinogram.View(step), weighted, sinogram.View(step));
            }

            if (Ahead(slice, batch[^1]) < -reach)
            {
                Finish(slice);
            }
        }

        void Finish(int slice)
        {
            images[slice] ??= open[slice] is { } sinogram ? WithinField(fbp.Reconstruct(sinogram, kernel)) : new Image(_grid.Plane);
            open[slice] = null;
        }
    }

    /// <summary>A beam's weight falls from 1 at its own height to 0 at those of its opposites, which lie 1 − 2·rise ahead and 1 + 2·rise behind.</summary>
    private void Weigh(ReadOnlySpan<float> view, float[] rises, float sliceAhead, float[] weighted)
    {
        var beam = 0;
        for (; projector.Instructions != InstructionSet.Scalar && beam + Vector<float>.Count <= view.Length; beam += Vector<float>.Count)
        {
            var one = Vector<float>.One;
            var rise = new Vector<float>(rises, beam);
            var ahead = new Vector<float>(sliceAhead) - rise;
            var weight = one + Vector.Min(-ahead / (one - 2 * rise), ahead / (one + 2 * rise));
            (new Vector<float>(view[beam..]) * Vector.Max(weight, Vector<float>.Zero)).CopyTo(weighted, beam);
        }

        for (; beam < view.Length; beam++)
        {
            var ahead = sliceAhead - rises[beam];
            var weight = 1 + Math.Min(-ahead / (1 - 2 * rises[beam]), ahead / (1 + 2 * rises[beam]));
            weighted[beam] = view[beam] * Math.Max(weight, 0);
        }
    }

    private Image WithinField(Image image)
    {
        image.Grid.Beyond(new ConeCoverage(_cone).FieldRadiusMm).Paint(image.Pixels, 0);
        return image;
    }
}
