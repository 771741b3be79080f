using System.Globalization;
using MarNode.Tomography;

namespace MarNode.Validation.Evaluating;

/// <summary>The truth or else the scan, the scan's metal, and its pixels without padding.</summary>
internal sealed record RegionMarks(Image Hu, Mask Metal, Mask Unpadded);

/// <summary>A named part of every slice.</summary>
/// <param name="Name">Its name in the table.</param>
/// <param name="Pixels">Finds it in a slice.</param>
/// <param name="MayHoldObject">Whether circularity means anything there.</param>
internal sealed record RatedRegion(string Name, Func<RegionMarks, Mask> Pixels, bool MayHoldObject = false)
{
    public const string Syntax = "[NAME=]X,Y,RADIUS or [NAME=]X,Y,WIDTH,HEIGHT";

    private const float AirBelowHu = -500;
    private const double MetalMarginMm = 2;

    public static RatedRegion[] Standard { get; } =
    [
        new("whole", slice => slice.Unpadded),
        new("tissue", slice => slice.Hu.Where(hu => hu > AirBelowHu).And(slice.Unpadded).Except(AroundMetal(slice))),
        new("metal", AroundMetal, MayHoldObject: true),
    ];

    /// <summary>A disc around a pixel, or a rectangle from its top left pixel.</summary>
    public static RatedRegion Parse(string option, string text, ImageGrid grid)
    {
        var numbers = text[(text.LastIndexOf('=') + 1)..].Split(',').Select(part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN).ToArray();
        Func<int, int, bool> holds = (Array.TrueForAll(numbers, double.IsFinite) ? numbers : []) switch
        {
            [var x, var y, var radius] => (column, row) => radius > 0 && double.Hypot(column - x, row - y) <= radius,
            [var x, var y, var width, var height] => (column, row) => column >= x && column < x + width && row >= y && row < y + height,
            _ => throw new UnsuitableInputException($"{option} takes {Syntax} in pixels, not '{text}'."),
        };
        var mask = new Mask(grid.Width, grid.Height);
        for (var i = 0; i < grid.Width * grid.Height; i++)
        {
            mask[i] = holds(i % grid.Width, i / grid.Width);
        }

        var name = text.LastIndexOf('=') is > 0 and var end ? text[..end] : text;
        return mask.IsEmpty
            ? throw new UnsuitableInputException(
                $"{option} {text} is empty: it holds no pixel of the {grid.Width} x {grid.Height} image.")
            : new RatedRegion(name, slice => mask.And(slice.Unpadded), MayHoldObject: true);
    }

    private static Mask AroundMetal(RegionMarks slice) =>
        slice.Metal.Dilate(Math.Clamp(MetalMarginMm / slice.Hu.PixelMm, 2, slice.Metal.Width));
}
