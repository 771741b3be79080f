using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Takes the rays through metal from a prior image, joined to the rays beside them by a straight line (as in Zhang and Yu 2018,
/// CNN-MAR). What the other rays measured is kept, whatever the prior says.
/// </summary>
internal sealed class TraceInpainter(MaskedSlice slice, ParallelGeometry geometry, Mask trace)
{
    /// <summary>The errors of rays that graze an edge lie just outside the solver's trace, so the line is anchored further out.</summary>
    private const int MarginChannels = 2;

    private readonly TraceProjector _projector = new(geometry, slice.Grid, Widened(trace));

    /// <param name="estimate">The scan less some errors of its rays through metal. The fewer are left, the less the image's border matters.</param>
    /// <param name="prior">A guess at the anatomy. It also stands in for the pixels that cannot be read.</param>
    /// <param name="inpainted">The result.</param>
    public void Apply(ReadOnlySpan<float> estimate, ReadOnlySpan<float> prior, Span<float> inpainted)
    {
        using var space = new Workspace();
        var misfit = space.Take(estimate.Length).Span;
        TensorPrimitives.Subtract(estimate, prior, misfit);
        slice.Unreadable.Paint(misfit, 0);

        var rays = space.Take(_projector.RayCount).Span;
        _projector.Project(misfit, rays);
        foreach (var (_, start, end, first) in _projector.Runs)
        {
            SubtractChord(rays.Slice(first, end - start));
        }

        _projector.Reconstruct(rays, inpainted);
        TensorPrimitives.Subtract(misfit, inpainted, inpainted);
        TensorPrimitives.Add(inpainted, prior, inpainted);
    }

    private static void SubtractChord(Span<float> run)
    {
        var (first, slope) = (run[0], (run[^1] - run[0]) / Math.Max(run.Length - 1, 1));
        for (var i = 0; i < run.Length; i++)
        {
            run[i] -= first + slope * i;
        }
    }

    private static Mask Widened(Mask trace)
    {
        var widened = new Mask(trace.Width, trace.Height);
        widened.Add(trace.Runs().Select(run => new PixelRun(run.Y, run.Start - MarginChannels, run.End + MarginChannels)));
        return widened;
    }
}
