using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>
/// What <see cref="MetalScan"/> is to a slice, for a scan in three dimensions: the slices that share rays with metal, and the views,
/// both on the <see cref="Attenuation"/> scale.
/// </summary>
/// <param name="image">The uncorrected slices.</param>
/// <param name="metal">The metal in each.</param>
/// <param name="measured">What the scanner measured.</param>
/// <param name="projector">The scan's geometry, and the slices' grid.</param>
/// <param name="kernel">The scan's kernel, with which a change cancels the streaks that the slices have.</param>
internal sealed class MetalVolume(Volume image, Mask[] metal, ViewSource measured, ConeProjector projector, ReconstructionKernel kernel)
{
    /// <summary>The room around the metal that its contour needs, in pixels and in slices.</summary>
    private const int ContourMargin = 6;

    public Volume Image => image;

    public Mask[] Metal => metal;

    public ViewSource Measured => measured;

    public ConeProjector Projector => projector;

    public ConeGeometry Cone => projector.Geometry;

    /// <summary>The rays that cross the metal or its blurred rim.</summary>
    public ConeTrace Trace => field ??= ConeTrace.Of([.. metal.Select(slice => slice.Dilate(MetalTrace.RimPixels))], projector);

    /// <summary>How the slices lie when they are joined into one image.</summary>
    public SliceStack Stack => new(image.Grid.Plane.Height, image.Grid.Slices, image.Grid.SliceSpacingMm / image.Grid.Plane.PixelMm);

    /// <summary>The first slice with metal, and the last.</summary>
    public (int First, int Last) MetalSlices => (Array.FindIndex(metal, slice => !slice.IsEmpty), Array.FindLastIndex(metal, slice => !slice.IsEmpty));

    /// <summary>Some of the slices, which must hold all the metal.</summary>
    public MetalVolume Slab(int first, int count)
    {
        var slab = image.Slab(first, count);
        return new MetalVolume(slab, metal[first..(first + count)], measured, projector with { Grid = slab.Grid }, kernel);
    }

    /// <summary>The same scan with its metal outlined by <see cref="MetalContours"/> in three dimensions.</summary>
    public MetalVolume Outlined(double mu)
    {
        var first = Math.Max(MetalSlices.First - ContourMargin, 0);
        var slab = Slab(first, Math.Min(MetalSlices.Last + ContourMargin + 1, metal.Length) - first);
        var window = Window.Around(metal.Aggregate((all, slice) => all.Or(slice)), ContourMargin, step: 1);
        var stack = slab.Stack with { Height = window.Height };
        Image Cut(Volume volume) => SliceStack.Join([.. volume.Slices.Select(window.Cut)]);
        Mask[] Paste(Mask tall) => [.. stack.Split(tall).Select(part => window.Paste(part, image.Grid.Plane))];

        var candidates = SliceStack.Join([.. slab.Metal.Select(window.Cut)]);
        var outline = MetalContours.Segment(Cut(slab.Image), stack, candidates, mu, tall => Cut(slab.With(Paste(tall)).Interpolated()));
        return outline.IsEmpty ? this : With([.. metal[..first], .. Paste(outline), .. metal[(first + stack.Slices)..]]);
    }

    /// <summary>The change that a repair of each view's traced rows makes. It is worked out when a view is asked for.</summary>
    public ViewSource Change(Func<TracedRows, Sinogram> repair)
    {
        // Found now, since finding it needs the loop that the views will be read in.
        _ = Trace;
        return (view, firstRow, values) =>
        {
            values.Clear();
            if (Read(view, firstRow, firstRow + values.Length / Cone.Channels) is { } rows)
            {
                var place = values.Slice((rows.FirstRow - firstRow) * Cone.Channels, rows.Measured.Values.Length);
                TensorPrimitives.Subtract(repair(rows).Values, rows.Measured.Values, place);
            }
        };
    }

    /// <summary>The change that a straight line across the trace makes.</summary>
    public ViewSource LinearChange() => Change(rows => Inpaint.Linear(rows.Measured, rows.Trace));

    /// <summary>The slices with that change.</summary>
    public Volume Interpolated() => Reconstruct(LinearChange());

    /// <summary>The change that inpainting from a prior makes.</summary>
    /// <param name="prior">It is copied.</param>
    /// <param name="inpaint">Takes the measured rays, the prior's, and the trace.</param>
    public ViewSource Change(Volume prior, Func<Sinogram, Sinogram, Mask, Sinogram> inpaint)
    {
        var projected = projector.Project(prior, extendEnds: true);
        return Change(rows => inpaint(rows.Measured, rows.ProjectAtTrace(projected), rows.Trace));
    }

    /// <summary>The slices after a change to the rays.</summary>
    public Volume Reconstruct(ViewSource change)
    {
        var changed = projector.Reconstruct(change, kernel);
        foreach (var (slice, original) in changed.Slices.Zip(image.Slices))
        {
            TensorPrimitives.Add(slice.Pixels, original.Pixels, slice.Pixels);
        }

        return changed;
    }

    /// <summary>Replaces each slice of a volume by what is made from it and its number, and returns the volume.</summary>
    public Volume Transform(Volume volume, Func<Image, int, Image> make)
    {
        projector.Loop(volume.Slices.Length, slice => volume.Slices[slice] = make(volume.Slices[slice], slice));
        return volume;
    }

    /// <summary>The traced rows of up to so many views, evenly spread.</summary>
    public TracedRows[] Sample(int most)
    {
        var views = Trace.Views;
        var count = Math.Min(most, views.Length);
        return projector.Loop.Make(count, sample => Read(views[(int)((long)sample * views.Length / count)], 0, Cone.Rows)!);
    }

    private MetalVolume With(Mask[] otherMetal) => new(image, otherMetal, measured, projector, kernel);

    private TracedRows? Read(int view, int firstRow, int endRow)
    {
        var (first, end) = Trace.RowsOf(view);
        (first, end) = (Math.Max(first, firstRow), Math.Min(end, endRow));
        if (first >= end)
        {
            return null;
        }

        var rows = new Sinogram(end - first, Cone.Channels);
        measured(view, first, rows.Values);
        return new TracedRows(view, first, rows, Trace.MaskOf(view * Cone.Rows + first, end - first));
    }
}
