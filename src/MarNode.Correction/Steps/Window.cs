using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>A rectangle of an image's pixels. It may reach beyond the image, where it reads zeros and writes nothing.</summary>
internal readonly record struct Window(int Left, int Top, int Width, int Height)
{
    /// <summary>The box around a mask and its margin, grown to multiples of a step and kept inside the image if it fits.</summary>
    public static Window Around(Mask mask, int margin, int step)
    {
        var runs = mask.Runs();
        var (left, width) = Span(runs.Min(run => run.Start), runs.Max(run => run.End), mask.Width);
        var (top, height) = Span(runs[0].Y, runs[^1].Y + 1, mask.Height);
        return new Window(left, top, width, height);

        (int Start, int Length) Span(int start, int end, int size)
        {
            (start, end) = (Math.Max(start - margin, 0), Math.Min(end + margin, size));
            var length = (end - start + step - 1) / step * step;
            return (Math.Max(0, Math.Min((start + end - length) / 2, size - length)), length);
        }
    }

    public Image Cut(Image image)
    {
        var part = new Image(image.Grid with { Width = Width, Height = Height });
        Cut(image, part.Pixels);
        return part;
    }

    /// <summary>Reads the window's pixels into a part that is all zeros.</summary>
    public void Cut(Image image, Span<float> part)
    {
        for (var y = 0; y < Math.Min(Height, image.Height - Top); y++)
        {
            image.Row(Top + y).Slice(Left, Math.Min(Width, image.Width - Left)).CopyTo(part[(y * Width)..]);
        }
    }

    public Mask Cut(Mask mask) => Moved(mask, -Left, -Top, new Mask(Width, Height));

    /// <summary>Writes the window's pixels back into the image.</summary>
    public void Paste(ReadOnlySpan<float> part, Image image)
    {
        for (var y = 0; y < Math.Min(Height, image.Height - Top); y++)
        {
            part.Slice(y * Width, Math.Min(Width, image.Width - Left)).CopyTo(image.Row(Top + y)[Left..]);
        }
    }

    /// <summary>A mask of the window as a mask of the whole image.</summary>
    public Mask Paste(Mask part, ImageGrid grid) => Moved(part, Left, Top, new Mask(grid.Width, grid.Height));

    private static Mask Moved(Mask source, int right, int down, Mask target)
    {
        foreach (var (y, start, end) in source.Runs())
        {
            if ((uint)(y + down) < target.Height && end + right > 0 && start + right < target.Width)
            {
                target.Add(new PixelRun(y + down, start + right, end + right));
            }
        }

        return target;
    }
}
