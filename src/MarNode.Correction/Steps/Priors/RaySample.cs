using MarNode.Correction.Rays;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Priors;

/// <summary>
/// The traced lines of some evenly spread views, as one sinogram. A few weights need no more to be fitted to.
/// </summary>
internal sealed class RaySample
{
    /// <summary>About so many rays are taken, from a number of views within these limits.</summary>
    private const int Rays = 500_000, FewestViews = 16, MostViews = 200;

    private readonly ScanProjector _projector;
    private readonly Sheet[] _sheets;
    private readonly RaySet _rays;

    public RaySample(MetalScan scan)
    {
        var (trace, geometry) = (scan.Trace, scan.Trace.Geometry);
        int RowsOf(int view) => trace.RowsOf(view).End - trace.RowsOf(view).First;
        var wanted = Math.Clamp(Rays / geometry.Channels / trace.Views.Max(RowsOf), FewestViews, MostViews);

        // A step that divides the turn lets a slice's projector skip the other views.
        var widest = Math.Max(trace.Views.Length / wanted, 1);
        var step = Enumerable.Range(widest / 2 + 1, widest - widest / 2)
            .LastOrDefault(step => geometry.Views % step == 0, widest);
        _projector = scan.Projector;
        _sheets = [.. trace.Views.Where((_, index) => index % step == 0)
            .Select(view =>
                new Sheet(geometry, view * geometry.Rows + trace.RowsOf(view).First, RowsOf(view), [view]))];
        _rays = new RaySet(
            geometry, _sheets.SelectMany(sheet => sheet.OwnRuns(new Mask(geometry.Channels, sheet.Lines).Invert())));
        Measured = Sinogram.Join([.. _sheets.Select(sheet => sheet.Read(scan.Measured))]);
        Trace = TallImage.Join([.. _sheets.Select(sheet => sheet.Cut(trace))]);
    }

    public Sinogram Measured { get; }

    public Mask Trace { get; }

    /// <summary>The line integrals of some slices along the same rays.</summary>
    public Sinogram Project(Func<int, Image> slices)
    {
        var values = _projector.Project(_projector.Each(slices), _rays);
        return Sinogram.Join([.. _sheets.Select(sheet => sheet.Read(values.Read))]);
    }
}
