using MarNode.Correction.Detection;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Regions
{
    /// <summary>The places of a mask's pixels in its values, in order.</summary>
    public static List<int> Indices(this Mask mask)
    {
        List<int> indices = [];
        for (var y = 0; y < mask.Height; y++)
        {
            foreach (var (start, end) in mask.Runs(y))
            {
                for (var x = start; x < end; x++)
                {
                    indices.Add(y * mask.Width + x);
                }
            }
        }

        return indices;
    }

    public static void Add(this Mask mask, IEnumerable<PixelRun> runs)
    {
        foreach (var run in runs)
        {
            mask.Row(run.Y)[run.Start..run.End].Fill(true);
        }
    }

    /// <summary>The pixels outside a mask from which no path leads to the image's border.</summary>
    public static Mask Holes(this Mask mask)
    {
        var holes = new Mask(mask.Width, mask.Height);
        var enclosed = Components.Of(mask.Invert(), diagonal: false).Where(runs => runs.All(run => run.Y > 0 && run.Y < mask.Height - 1 && run.Start > 0 && run.End < mask.Width));
        holes.Add(enclosed.SelectMany(runs => runs));
        return holes;
    }

    /// <summary>The middle of an image, or the image amid zeros. Both grids must have the same parity.</summary>
    public static Image Recentre(this Image image, ImageGrid grid)
    {
        var moved = new Image(grid);
        CopyMiddle<float>(image.Pixels, image.Width, moved.Pixels, grid.Width);
        return moved;
    }

    public static Mask Recentre(this Mask mask, ImageGrid grid)
    {
        var moved = new Mask(grid.Width, grid.Height);
        CopyMiddle<bool>(mask.Values, mask.Width, moved.Values, grid.Width);
        return moved;
    }

    private static void CopyMiddle<T>(ReadOnlySpan<T> source, int sourceWidth, Span<T> target, int targetWidth)
    {
        var (sourceHeight, targetHeight) = (source.Length / sourceWidth, target.Length / targetWidth);
        var (width, height) = (Math.Min(sourceWidth, targetWidth), Math.Min(sourceHeight, targetHeight));
        for (var y = 0; y < height; y++)
        {
            source.Slice((y + (sourceHeight - height) / 2) * sourceWidth + (sourceWidth - width) / 2, width)
                .CopyTo(target[((y + (targetHeight - height) / 2) * targetWidth + (targetWidth - width) / 2)..]);
        }
    }
}
