using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.Imaging.Reformats;

/// <summary>
/// Gives each voxel of a reformat the mean of the stack within it, in two steps. Seen along z the voxels form lines: the
/// images if they stand upright, and else their rows. Each slice is first averaged onto those lines, and then each voxel
/// along z. So no slice is left out, however tilted or unevenly spaced they are.
/// </summary>
internal sealed class Reslicer(PlacedStack stack, ReformatGrid grid, SliceLoop loop)
{
    public const short AirHu = -1000;

    private readonly bool _isUpright = grid.Normal.Z == 0;

    /// <summary>If the slices' lines take more, the images are made in several passes.</summary>
    public long HeldBytes { get; init; } = 200 << 20;

    /// <summary>Hands on each image's number and its pixels in HU, from the loop's threads.</summary>
    public void Run(Action<int, short[]> take)
    {
        for (int first = 0, count; first < grid.Images; first += count)
        {
            count = Enumerable.Range(2, grid.Images - first - 1).TakeWhile(images => Bytes(first, images) <= HeldBytes)
                .LastOrDefault(1);
            Pass(first, count, take);
        }
    }

    private static Vector2 Flat(Vector3 place) => new(place.X, place.Y);

    /// <summary>Interpolated within the image, and NaN outside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Sample(float[] pixels, int width, int height, Vector2 at)
    {
        if (!(at.X >= -0.5f && at.Y >= -0.5f && at.X <= width - 0.5f && at.Y <= height - 0.5f))
        {
            return float.NaN;
        }

        var (x, y) = (float.ConvertToIntegerNative<int>(at.X), float.ConvertToIntegerNative<int>(at.Y));
        var (first, right, below) =
            (y * width + x, at.X > 0 && x < width - 1 ? 1 : 0, at.Y > 0 && y < height - 1 ? width : 0);
        var upper = pixels[first] + (at.X - x) * (pixels[first + right] - pixels[first]);
        var lower = pixels[first + below] + (at.X - x) * (pixels[first + below + right] - pixels[first + below]);
        return upper + (at.Y - y) * (lower - upper);
    }

    /// <summary>To whole HU. It overwrites <paramref name="hu"/>.</summary>
    private static void Round(Span<float> hu, Span<short> whole)
    {
        var integers = MemoryMarshal.Cast<float, int>(hu);
        TensorPrimitives.Round<float>(hu, hu);
        TensorPrimitives.ConvertToIntegerNative<float, int>(hu, integers);
        TensorPrimitives.Clamp<int>(integers, short.MinValue, short.MaxValue, integers);
        TensorPrimitives.ConvertTruncating<int, short>(integers, whole);
    }

    private long Bytes(int first, int images) =>
        (long)sizeof(short) * SlicesOf(first, images).Count * (_isUpright ? images : grid.Rows) * grid.Columns;

    /// <summary>The stack's <see cref="PlacedSlice.HeightMm"/> that passes through a place.</summary>
    private float HeightOf(Vector3 place) => place.Z - Vector2.Dot(stack.Slices[0].Slope, Flat(place));

    private (int First, int Count) SlicesOf(int first, int images)
    {
        // No slice lies further from the next than this.
        const float reachMm = 4;
        var heightsMm = (
            from image in new[] { first, first + images - 1 }
            from row in new[] { 0, grid.Rows - 1 }
            from column in new[] { 0, grid.Columns - 1 }
            select HeightOf(grid.At(image, row, column))).ToArray();
        var marginMm = Math.Max(grid.ThicknessMm, grid.PixelMm) + reachMm;
        var lowest = stack.SliceAt(heightsMm.Min() - marginMm);
        return (lowest, stack.SliceAt(heightsMm.Max() + marginMm) + 1 - lowest);
    }

    private void Pass(int first, int images, Action<int, short[]> take)
    {
        var (lowest, count) = SlicesOf(first, images);
        var lines = new short[stack.Slices.Length][];
        loop(count, index =>
        {
            WorkLoops.LimitGarbage();
            lines[lowest + index] = Lines(stack.Slices[lowest + index], first, _isUpright ? images : grid.Rows);
        });
        loop(images, index =>
        {
            WorkLoops.LimitGarbage();
            take(first + index, Image(first + index, lines, row => _isUpright ? index : row));
        });
        Array.Clear(lines);
    }

    private short[] Lines(PlacedSlice slice, int firstImage, int count)
    {
        var source = CtFile.ReadSlice(slice.Path);
        var (pixels, width, height) = (source.Hu.Pixels, source.Hu.Width, source.Hu.Height);
        source.Padding?.Paint(pixels, AirHu);
        var across = slice.PixelsIn(Flat(_isUpright ? grid.ThicknessMm * grid.Normal : grid.PixelMm * grid.Down));
        var along = slice.PixelsIn(Flat(grid.PixelMm * grid.Right));
        var samples = Math.Max((int)Math.Ceiling(across.Length() - 0.05), 1);
        var (lines, means) = (new short[count * grid.Columns], new float[grid.Columns]);
        for (var line = 0; line < count; line++)
        {
            var middle = slice.PixelAt(Flat(_isUpright ? grid.At(firstImage + line, 0, 0) : grid.At(0, line, 0)));
            var (start, step) = (middle + (0.5f / samples - 0.5f) * across, across / samples);
            for (var column = 0; column < grid.Columns; column++)
            {
                var (sum, inside) = (0f, 0);
                for (var sample = 0; sample < samples; sample++)
                {
                    var hu = Sample(pixels, width, height, start + column * along + sample * step);
                    (sum, inside) = float.IsNaN(hu) ? (sum, inside) : (sum + hu, inside + 1);
                }

                means[column] = inside == 0 ? AirHu : sum / inside;
            }

            Round(means, lines.AsSpan(line * grid.Columns, grid.Columns));
        }

        return lines;
    }

    private short[] Image(int image, short[][] lines, Func<int, int> lineOfRow)
    {
        var pixels = new short[grid.Rows * grid.Columns];
        var lengthMm = _isUpright ? grid.PixelMm : grid.ThicknessMm;
        var riseMm = HeightOf(grid.PixelMm * grid.Right);
        var (sums, values) = (new float[grid.Columns], new float[grid.Columns]);
        List<float> shares = [];
        for (var row = 0; row < grid.Rows; row++)
        {
            var (startMm, line) = (HeightOf(grid.At(image, row, 0)), lineOfRow(row) * grid.Columns);
            if (riseMm == 0)
            {
                var first = stack.Shares(startMm, lengthMm, shares);
                Array.Fill(sums, shares.Count == 0 ? AirHu : 0f);
                for (var index = 0; index < shares.Count; index++)
                {
                    TensorPrimitives.ConvertTruncating<short, float>(lines[first + index].AsSpan(line, grid.Columns), values);
                    TensorPrimitives.MultiplyAdd(values, shares[index], sums, sums);
                }
            }
            else
            {
                for (var column = 0; column < grid.Columns; column++)
                {
                    sums[column] = Mean(stack.Shares(startMm + column * riseMm, lengthMm, shares), line + column);
                }
            }

            Round(sums, pixels.AsSpan(row * grid.Columns, grid.Columns));
        }

        return pixels;

        float Mean(int first, int place)
        {
            var hu = shares.Count == 0 ? AirHu : 0f;
            for (var index = 0; index < shares.Count; index++)
            {
                hu += shares[index] * lines[first + index][place];
            }

            return hu;
        }
    }
}
