using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class LocalMaximum
{
    /// <summary>Sets each pixel of a mask to the greatest magnitude in the square around it, and leaves the others as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Of(ReadOnlySpan<float> pixels, Mask where, double reachPixels, Span<float> maximum)
    {
        var (reach, width, columns) = ((int)Math.Min(reachPixels, 64), where.Width, new float[where.Width]);
        foreach (var (y, start, end) in where.Runs())
        {
            var (left, right) = (Math.Max(start - reach, 0), Math.Min(end + reach, width));
            var column = columns.AsSpan(left..right);
            column.Clear();
            for (var row = Math.Max(y - reach, 0); row <= Math.Min(y + reach, where.Height - 1); row++)
            {
                var values = pixels.Slice(row * width + left, column.Length);
                for (var x = 0; x < column.Length; x++)
                {
                    column[x] = float.MaxNative(column[x], Math.Abs(values[x]));
                }
            }

            for (var x = start; x < end; x++)
            {
                var greatest = 0f;
                foreach (var value in columns.AsSpan(Math.Max(x - reach, 0)..Math.Min(x + reach + 1, width)))
                {
                    greatest = float.MaxNative(greatest, value);
                }

                maximum[y * width + x] = greatest;
            }
        }
    }
}
