using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Distance
{
    /// <summary>Each pixel's distance to the nearest of a mask, in pixels, exact up to <paramref name="limit"/> and the limit beyond.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Image To(Mask mask, ImageGrid grid, int limit)
    {
        var squares = new Image(grid);
        squares.Pixels.AsSpan().Fill(limit * limit);
        var (alongRow, shifted) = (new float[grid.Width], new float[grid.Width]);
        for (var y = 0; y < grid.Height; y++)
        {
            var row = mask.Row(y);
            if (!row.Contains(true))
            {
                continue;
            }

            for (int x = 0, gap = limit; x < row.Length; x++)
            {
                alongRow[x] = gap = row[x] ? 0 : gap + 1;
            }

            for (int x = row.Length - 1, gap = limit; x >= 0; x--)
            {
                gap = Math.Min(gap + 1, (int)alongRow[x]);
                alongRow[x] = gap * gap;
            }

            for (var other = Math.Max(0, y - limit); other < Math.Min(grid.Height, y + limit + 1); other++)
            {
                TensorPrimitives.Add(alongRow, (other - y) * (other - y), shifted);
                TensorPrimitives.Min(squares.Row(other), shifted, squares.Row(other));
            }
        }

        TensorPrimitives.Sqrt(squares.Pixels, squares.Pixels);
        return squares;
    }
}
