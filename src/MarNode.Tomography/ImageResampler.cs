using System.Numerics.Tensors;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography;

public static class ImageResampler
{
    /// <summary>The image on another grid around the same axis, by Lanczos interpolation, and zero where it does not reach.</summary>
    public static Image Resample(this Image image, ImageGrid grid)
    {
        var newRows = Rows(image, grid.Height, grid.PixelMm);
        var newColumns = Rows(Transposed(newRows), grid.Width, grid.PixelMm);
        return Transposed(newColumns, grid);
    }

    private static Image Rows(Image image, int height, double pixelMm)
    {
        var rows = new Image(image.Grid with { Height = height });
        var step = pixelMm / image.PixelMm;
        for (var y = 0; y < height; y++)
        {
            var position = (image.Height - 1) / 2.0 + (y - (height - 1) / 2.0) * step;
            var terms = Aperture.Weights(position, step).Where(term => term.Sample >= 0 && term.Sample < image.Height);
            foreach (var (row, weight) in terms)
            {
                TensorPrimitives.MultiplyAdd(image.Row(row), weight, rows.Row(y), rows.Row(y));
            }
        }

        return rows;
    }

    private static Image Transposed(Image image, ImageGrid? grid = null)
    {
        var transposed = new Image(grid ?? new ImageGrid(image.Height, image.Width, image.PixelMm));
        Transposition.Add(image.Pixels, image.Width, image.Width, image.Height, transposed.Pixels, image.Height);
        return transposed;
    }
}
