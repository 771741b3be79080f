using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction;

/// <summary>
/// What a pipeline works on, whatever the geometry: some slices, their metal, and the rays that they were made from.
/// Images and rays are on the <see cref="Attenuation"/> scale.
/// </summary>
/// <param name="Read">Gives an uncorrected slice, in HU.</param>
/// <param name="Metal">The metal in each.</param>
/// <param name="Measured">The rays.</param>
/// <param name="Projector">Joins the two.</param>
internal sealed record MetalScan(Func<int, CtSlice> Read, Mask[] Metal, ViewSource Measured, ScanProjector Projector)
{
    private (Mask[] Of, RaySet Rays)? _trace;

    /// <summary>One slice with its sinogram, or with a virtual one that is projected from it.</summary>
    public MetalScan(CtSlice slice, Mask metal, Projector projector, Sinogram? measured = null)
        : this(_ => slice, [metal], Reader(new(() => measured ?? projector.Project(Attenuation.Of(slice)))),
            new SliceProjector(projector))
    {
    }

    /// <summary>The detector's pixels, where <see cref="Metal"/> is a closer outline.</summary>
    public Mask[] Detected { get; init; } = Metal;

    /// <summary>In a stack of slices with a sinogram each, the one so many further on, if there is one.</summary>
    public Func<int, MetalScan?> Neighbour { get; init; } = _ => null;

    /// <summary>For a pipeline that needs the slices' memory more than the time that it takes to make them again.</summary>
    public Action? ReleaseSlices { get; init; }

    public VolumeGrid Grid => Projector.Grid;

    public bool HasMetal => MetalSlices.First >= 0;

    /// <summary>The first slice with metal, and the last.</summary>
    public (int First, int Last) MetalSlices =>
        (Array.FindIndex(Metal, slice => !slice.IsEmpty), Array.FindLastIndex(Metal, slice => !slice.IsEmpty));

    /// <summary>The rays that cross the metal or its blurred rim.</summary>
    public RaySet Trace
    {
        get
        {
            if (_trace?.Of != Metal)
            {
                _trace = (Metal, Projector.Shadow([.. Metal.Select(slice => slice.Dilate(MetalTrace.RimPixels))]));
            }

            return _trace.Value.Rays;
        }
    }

    public MetalSlice this[int slice] => new(Read(slice), Metal[slice]) { Detected = Detected[slice], InScan = slice };

    /// <summary>Some of the slices, which must hold all the metal.</summary>
    public MetalScan Slab(int first, int count) => count == Metal.Length ? this : this with
    {
        Read = slice => Read(first + slice),
        Metal = Metal[first..(first + count)],
        Detected = Detected[first..(first + count)],
        Projector = Projector.On(Grid.Slab(first, count)),
    };

    /// <summary>The same rays and the same trace, with voxels that are so many times as wide.</summary>
    public MetalScan Coarser(double factor)
    {
        int Fewer(int count) => (int)Math.Ceiling(count / factor);
        var plane = new ImageGrid(Fewer(Grid.Plane.Width), Fewer(Grid.Plane.Height), factor * Grid.Plane.PixelMm);
        var projector = Projector.On(
            new VolumeGrid(plane, Fewer(Grid.Slices), Grid.FirstSliceMm, factor * Grid.SliceSpacingMm));
        var metal = Projector.Loop.Make(projector.Grid.Slices, slice =>
            Metal[Math.Min((int)Math.Round(slice * factor), Metal.Length - 1)].ToImage(Grid.Plane).Resample(plane)
                .AtLeast(0.1f));
        CtSlice[] slices = [.. projector.Reconstruct(Measured).Select(image => new CtSlice(Attenuation.ToHu(image)))];
        return new MetalScan(slice => slices[slice], metal, Measured, projector) { _trace = (metal, Trace) };
    }

    /// <summary>The rays that are found in each of the sheets around some others.</summary>
    public RaySet Find(RaySet around, Func<Sheet, Mask> find)
    {
        var sheets = Sheet.Covering(around);
        var runs = Projector.Loop.Make(sheets.Length, index => sheets[index].OwnRuns(find(sheets[index])));
        return new RaySet(around.Geometry, runs.SelectMany(some => some));
    }

    /// <summary>The change that straight lines across the trace make.</summary>
    public RayValues Interpolate() => Replace(Trace, (_, measured, trace) => Inpaint.Linear(measured, trace));

    /// <summary>The change that inpainting the trace from a prior makes.</summary>
    /// <param name="prior">The slices.</param>
    /// <param name="inpaint">Takes the measured rays, the prior's in the trace and beside it, and the trace.</param>
    public RayValues Replace(SlabSource prior, Func<Sinogram, Sinogram, Mask, Sinogram> inpaint)
    {
        var projected = Projector.Project(prior, Trace.Widened(1));
        return Replace(Trace, (sheet, measured, trace) => inpaint(measured, sheet.Read(projected.Read), trace));
    }

    /// <summary>The change that replacing some rays makes, one sheet at a time.</summary>
    /// <param name="rays">Those that may change.</param>
    /// <param name="replace">Takes a sheet, its measured rays, and which of them those are.</param>
    public RayValues Replace(RaySet rays, Func<Sheet, Sinogram, Mask, Sinogram> replace)
    {
        var change = new RayValues(rays);
        var sheets = Sheet.Covering(rays);
        Projector.Loop(sheets.Length, index =>
        {
            var measured = sheets[index].Read(Measured);
            sheets[index].AddTo(change, replace(sheets[index], measured, sheets[index].Cut(rays)) - measured);
        });
        return change;
    }

    /// <summary>Reconstructs the slices after a change to the rays, and keeps what is made of each.</summary>
    public T[] Reconstruct<T>(RayValues change, Func<MetalSlice, Image, int, T> make)
    {
        var made = new T[Metal.Length];
        Projector.Reconstruct(change.Read, (index, difference) =>
        {
            var slice = this[index];
            made[index] = make(slice, slice.With(difference), index);
        });
        return made;
    }

    /// <summary>The same for slices that are to be projected. They are made as the projector asks for them.</summary>
    public SlabSource Prior(RayValues change, Func<MetalSlice, Image, int, Image> make) => (first, count) =>
    {
        var images = Projector.On(Grid.Slab(first, count)).Reconstruct(change.Read);
        Projector.Loop(count, index =>
        {
            var slice = this[first + index];
            images[index] = make(slice, slice.With(images[index]), first + index);
        });
        return images;
    };

    private static ViewSource Reader(Lazy<Sinogram> sinogram) => (view, _, values) =>
        sinogram.Value.View(view).CopyTo(values);
}
