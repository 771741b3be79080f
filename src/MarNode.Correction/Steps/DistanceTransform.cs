using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>How far each pixel of a mask lies from the nearest pixel outside it, exact up to a limit and the limit beyond.</summary>
internal sealed class DistanceTransform
{
    private readonly Mask _mask;

    /// <summary>Only the rows that hold some of the mask are kept.</summary>
    private readonly float[] _rows;
    private readonly int _top;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DistanceTransform(Mask mask, int limit)
    {
        var (runs, width) = (mask.Runs(), mask.Width);
        (_mask, _top) = (mask, runs is [] ? 0 : runs[0].Y);
        _rows = new float[runs is [] ? 0 : (runs[^1].Y + 1 - _top) * width];
        using var space = new Workspace();
        var alongRow = space.Take(width * mask.Height).Span;
        foreach (var (y, start, end) in runs)
        {
            for (var x = start; x < end; x++)
            {
                var gap = Math.Min(Math.Min(start == 0 ? limit : x - start + 1, end == width ? limit : end - x), limit);
                alongRow[y * width + x] = gap * gap;
            }
        }

        foreach (var (y, start, end) in runs)
        {
            for (var x = start; x < end; x++)
            {
                var square = alongRow[y * width + x];
                for (var rows = 1; rows * rows < square; rows++)
                {
                    square = y - rows < 0 ? square : Math.Min(square, alongRow[(y - rows) * width + x] + rows * rows);
                    square = y + rows >= mask.Height ? square : Math.Min(square, alongRow[(y + rows) * width + x] + rows * rows);
                }

                Greatest = Math.Max(Greatest, _rows[(y - _top) * width + x] = MathF.Sqrt(square));
            }
        }
    }

    public float Greatest { get; }

    /// <summary>The depth of one of the mask's pixels.</summary>
    public float this[int index] => _rows[index - _top * _mask.Width];

    /// <summary>The mask's pixels that lie this deep or deeper.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mask AtLeast(double depth)
    {
        var deep = new Mask(_mask.Width, _mask.Height);
        foreach (var i in _mask.Indices())
        {
            deep[i] = this[i] >= depth;
        }

        return deep;
    }

    /// <summary>Writes the depths into an image that is otherwise zero.</summary>
    public void CopyTo(Span<float> pixels) => _rows.CopyTo(pixels[(_top * _mask.Width)..]);
}
