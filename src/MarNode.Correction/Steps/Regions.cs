using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Regions
{
    /// <summary>The places of a mask's pixels in an image, in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<int> Indices(this Mask mask)
    {
        List<int> indices = new(mask.Count);
        foreach (var (y, start, end) in mask.Runs())
        {
            for (var x = start; x < end; x++)
            {
                indices.Add(y * mask.Width + x);
            }
        }

        return indices;
    }

    /// <summary>The mean of an image within a mask, or NaN if that is empty.</summary>
    public static double MeanOf(this Mask mask, ReadOnlySpan<float> pixels)
    {
        var sum = 0.0;
        foreach (var run in mask.Runs())
        {
            sum += TensorPrimitives.Sum(pixels.Slice(run.Y * mask.Width + run.Start, run.Length));
        }

        return sum / mask.Count;
    }

    /// <summary>The root mean square of the difference between two images, within the mask.</summary>
    public static double RmsBetween(this Mask mask, ReadOnlySpan<float> one, ReadOnlySpan<float> other)
    {
        using var space = new Workspace();
        var squares = space.Take(one.Length).Span;
        TensorPrimitives.Subtract(one, other, squares);
        TensorPrimitives.Multiply(squares, squares, squares);
        return Math.Sqrt(mask.MeanOf(squares));
    }

    public static void Add(this Mask mask, IEnumerable<PixelRun> runs)
    {
        foreach (var run in runs)
        {
            mask.Add(run);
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
        CopyMiddle(image.Pixels, image.Width, moved.Pixels, grid.Width);
        return moved;
    }

    public static Mask Recentre(this Mask mask, ImageGrid grid)
    {
        var moved = new Mask(grid.Width, grid.Height);
        var (right, down) = ((grid.Width - mask.Width) / 2, (grid.Height - mask.Height) / 2);
        foreach (var (y, start, end) in mask.Runs())
        {
            if ((uint)(y + down) < grid.Height)
            {
                moved.Add(new PixelRun(y + down, start + right, end + right));
            }
        }

        return moved;
    }

    public static void CopyMiddle(ReadOnlySpan<float> source, int sourceWidth, Span<float> target, int targetWidth)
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
