using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class LocalMaximum
{
    /// <summary>At each pixel of a mask, the highest value in the square around it. Elsewhere the result means nothing.</summary>
    public static Image Of(Image image, Mask where, double reachPixels)
    {
        var (maximum, reach, column) = (new Image(image.Grid), (int)Math.Min(reachPixels, 64), new float[image.Width]);
        for (var y = 0; y < image.Height; y++)
        {
            if (!where.Row(y).Contains(true))
            {
                continue;
            }

            image.Row(y).CopyTo(column);
            for (var row = Math.Max(y - reach, 0); row <= Math.Min(y + reach, image.Height - 1); row++)
            {
                TensorPrimitives.Max(column, image.Row(row), column);
            }

            foreach (var x in where.Runs(y).SelectMany(run => Enumerable.Range(run.Start, run.End - run.Start)))
            {
                maximum[x, y] = TensorPrimitives.Max(column.AsSpan(Math.Max(x - reach, 0)..Math.Min(x + reach + 1, image.Width)));
            }
        }

        return maximum;
    }
}
