using MarNode.Correction.Outlining;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Measured;

/// <summary>
/// The metal and the tissue that touches it, as the correction of the image drew them. Nearly every ray through those
/// pixels meets metal, so a reconstruction would only show the prior there: a dark line, where that lacks the bone.
/// </summary>
internal sealed class MetalRim
{
    /// <summary>Where a reader looks for the lucent line of a loose implant.</summary>
    private const double WidthMm = 1.5;

    private const double FadePixels = 0.5;

    /// <summary>
    /// The pixels, with their values and their shares. The last ring passes over into the reconstruction.
    /// </summary>
    private readonly (int Index, float Value, float Share)[] _pixels;

    /// <summary>Held as runs, since every slice of a volume has its rim at once.</summary>
    private readonly PixelRun[]? _metal, _implant, _doubtful;
    private readonly ImageGrid _grid;

    public MetalRim(MetalSlice slice, Corrected corrected)
    {
        // Among the streaks of gold, the image alone may not tell them from the metal. The scan's contour does.
        var outline = slice.Metal.Dilate(1);
        var metal = corrected.Metal?.And(outline) ?? slice.Metal;
        _grid = slice.Image.Grid;
        _metal = [.. metal.Runs()];
        _implant = corrected.Estimate?.Implant.Runs().ToArray();
        _doubtful = corrected.Estimate?.Doubtful.Runs().ToArray();
        Action = corrected.IsUnchanged ? null : corrected.Action;
        Settings = corrected.Settings;
        StreaksHu = slice.Streaks.Measure(corrected.Image);
        var width = WidthMm / slice.Image.PixelMm;
        var implant = (corrected.Estimate ?? RegionEstimate.FromChange(slice.Slice.Hu, slice.Slice.Hu, metal))
            .Implant.And(outline);
        var inner = implant.Dilate(width).Or(metal);
        _pixels = [.. implant.Dilate(width + FadePixels).Or(metal).Indices()
            .Select(i => (i, corrected.Image.Pixels[i], inner[i] ? 1 : 0.5f))];
    }

    public Mask Metal => MaskOf(_metal);

    public RegionEstimate? Estimate => _implant is null ? null : new(MaskOf(_implant), MaskOf(_doubtful));

    /// <summary>What the correction did; null if nothing.</summary>
    public string? Action { get; }

    public string? Settings { get; }

    /// <summary>The streak level that the correction left in its slice.</summary>
    public double StreaksHu { get; }

    public void DrawInto(Image image)
    {
        foreach (var (index, value, share) in _pixels)
        {
            image.Pixels[index] = float.Lerp(image.Pixels[index], value, share);
        }
    }

    private Mask MaskOf(PixelRun[]? runs)
    {
        var mask = new Mask(_grid.Width, _grid.Height);
        mask.Add(runs ?? []);
        return mask;
    }
}
