using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>A slice, with its pixels sorted by what they can tell about streaks. Lengths are in pixels.</summary>
internal sealed class MaskedSlice
{
    /// <summary>In HU + 1000. Scanners clip between −1024 and −1000 HU. A higher minimum is just the darkest pixel.</summary>
    private const float HighestFloor = 50;

    /// <summary>Air around the body shows streaks well, so some of it is kept.</summary>
    private const int AirMargin = 16;

    private const float BodyAbove = 0.6f * Attenuation.Water;

    private const double RimMm = 1;

    private MaskedSlice(Image image, Mask metal, Mask fringes, Mask saturated, Mask padding, float floor, double pixelMm)
    {
        Image = image;
        Metal = metal;
        Fringes = fringes;
        Saturated = saturated;
        Padding = padding;
        Floor = floor;
        PixelMm = pixelMm;
        RimPixels = Math.Clamp(RimMm / pixelMm, 1.5, 8);
        Rimmed = metal.Dilate(RimPixels);
        Clipped = image.AtMost(floor).Except(padding);
        Lost = metal.Or(Clipped).Or(saturated).Or(padding);
        Unreadable = Lost.Or(Rimmed);
        Readable = Unreadable.Invert();
    }

    public Image Image { get; }

    public ImageGrid Grid => Image.Grid;

    public double PixelMm { get; }

    /// <summary>The metal whose rays are in doubt.</summary>
    public Mask Metal { get; }

    /// <summary>What passed for metal but may be the bright edge of a dark band. See <see cref="BandFringes"/>.</summary>
    public Mask Fringes { get; }

    /// <summary>The pixels that the scanner clipped at the top.</summary>
    public Mask Saturated { get; }

    /// <summary>How far the scanner's blur spreads metal beyond its outline.</summary>
    public double RimPixels { get; }

    /// <summary>The metal with its blurred rim.</summary>
    public Mask Rimmed { get; }

    public Mask Padding { get; }

    /// <summary>The value at which the scanner clipped dark streaks.</summary>
    public float Floor { get; }

    public Mask Clipped { get; }

    /// <summary>The pixels that say nothing of the tissue. The rim says something, under the metal's blur.</summary>
    public Mask Lost { get; }

    /// <summary>The pixels that hold anatomy plus streaks and nothing else.</summary>
    public Mask Readable { get; }

    public Mask Unreadable { get; }

    /// <summary>Of a scan that is one slice.</summary>
    public static MaskedSlice Of(MetalScan scan) => Of(scan[0]);

    public static MaskedSlice Of(MetalSlice scan)
    {
        var image = new Image(scan.Image.Grid with { PixelMm = 1 }, scan.Image.Pixels);
        var highest = TensorPrimitives.Max(image.Pixels);
        var fringes = BandFringes.Find(scan.Image, scan.Metal);
        var padding = scan.Slice.Padding ?? new Mask(image.Width, image.Height);
        return new MaskedSlice(image, scan.Metal.Except(fringes), fringes, image.AtLeast(highest), padding, FloorOf(scan), scan.Image.PixelMm);
    }

    /// <summary>The smallest window around the body, the metal and any other pixels, whose sides are multiples of <paramref name="step"/>.</summary>
    public Window BodyWindow(int step, Mask? other = null) =>
        Window.Around(Image.BlurredAbove(3, BodyAbove).Or(Metal).Or(other ?? Metal), AirMargin, step);

    /// <summary>A part of the slice. Where the window reaches beyond the image, it holds padding.</summary>
    public MaskedSlice Crop(Window window) => new(
        window.Cut(Image), window.Cut(Metal), window.Cut(Fringes), window.Cut(Saturated), window.Cut(Padding.Invert()).Invert(), Floor, PixelMm);

    /// <summary>The same slice with more metal than the threshold found.</summary>
    public MaskedSlice WithMoreMetal(Mask metal) => new(Image, Metal.Or(metal), Fringes.Except(metal), Saturated, Padding, Floor, PixelMm);

    /// <summary>A usual floor holds more pixels than lie below it, as ringing of a lossy codec may. Any other is the lowest value.</summary>
    private static float FloorOf(MetalSlice scan)
    {
        var padding = scan.Slice.Padding?.Count ?? 0;
        foreach (var floor in (ReadOnlySpan<float>)[Attenuation.FromHu(-1024), Attenuation.Air])
        {
            var below = scan.Image.Pixels.Below(scan.Image.Width, floor).Count;
            var at = scan.Image.AtMost(floor).Count - below - (floor == Attenuation.Air ? padding : 0);
            if (at > below)
            {
                return floor;
            }
        }

        return TensorPrimitives.Min(scan.Image.Pixels) is var lowest and <= HighestFloor ? lowest : float.MinValue;
    }
}
