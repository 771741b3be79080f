using System.Collections.Concurrent;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>Joseph's projector and FBP for parallel beams.</summary>
/// <param name="geometry">The rays.</param>
/// <param name="grid">The pixels.</param>
/// <param name="instructions">The kernels' form, or null for the fastest.</param>
/// <param name="sampling">Null for the usual one.</param>
internal sealed class ParallelProjector(
    ParallelGeometry geometry, ImageGrid grid, InstructionSet? instructions = null, ShearSampling? sampling = null)
    : Projector(geometry, grid)
{
    private readonly ConcurrentDictionary<ReconstructionKernel, RampFilter> _filters = new();
    private readonly Lazy<BandProjector> _whole =
        new(() => new BandProjector(geometry, grid, Band.Whole(geometry), sampling ?? ShearSampling.Usual, instructions));

    public override Sinogram Project(Image image)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(image.Grid, Grid);
        var sinogram = new Sinogram(Geometry.Views, Geometry.Channels);
        _whole.Value.Project(image.Pixels, sinogram.Values);
        return sinogram;
    }

    public override Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel = ReconstructionKernel.Ramp)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((sinogram.Views, sinogram.Channels), (Geometry.Views, Geometry.Channels));
        var scale = Math.PI / Geometry.Views / ((ParallelGeometry)Geometry).ChannelMm;
        var filter = _filters.GetOrAdd(kernel, _ => new RampFilter(Geometry.Channels, kernel, _ => scale));
        using var space = new Workspace();
        var filtered = space.Take(sinogram.Values.Length).Span;
        for (var view = 0; view < sinogram.Views; view++)
        {
            var filteredView = filtered.Slice(view * sinogram.Channels, sinogram.Channels);
            filter.Apply(sinogram.View(view), filteredView, instructions ?? ShiftedSum.Fastest);
        }

        var image = new Image(Grid);
        _whole.Value.BackProject(filtered, image.Pixels);
        return image;
    }
}
