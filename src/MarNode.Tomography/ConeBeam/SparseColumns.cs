using System.Runtime.InteropServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>A volume with z running fastest, without its empty columns and the empty slices at its ends.</summary>
internal sealed class SparseColumns
{
    /// <summary>Where the one column of zeros starts, which stands for all that are empty or outside the volume.</summary>
    public const int Empty = 0;

    /// <summary>Slices are written this many at a time, which fills whole cache lines of each column.</summary>
    private const int SlicesAtOnce = 16;

    private readonly int[] _starts;

    public SparseColumns(VolumeGrid grid, Func<int, Image> slices, bool extendEnds, WorkLoop loop)
    {
        var isFilled = new bool[grid.Plane.Width * grid.Plane.Height];
        var hasMatter = loop.Make(grid.Slices, slice => Mark(slices(slice).Pixels, isFilled));
        var first = Math.Max(Array.IndexOf(hasMatter, true), 0);
        var last = Math.Max(Array.LastIndexOf(hasMatter, true), 0);

        // Columns keep their end values beyond their ends, so one that is to stop ends in a zero.
        var below = extendEnds && first == 0 ? 0 : 1;
        var above = extendEnds && last == grid.Slices - 1 ? 0 : 1;
        Grid = grid with { Slices = below + last - first + 1 + above, FirstSliceMm = grid.ZMm(first - below) };
        EndsInZeros = (below == 1, above == 1);
        var filled = Enumerable.Range(0, isFilled.Length).Where(pixel => isFilled[pixel]).ToArray();
        Values = new float[checked((filled.Length + 1) * Grid.Slices + StretchedSum.Lanes)];
        _starts = new int[isFilled.Length];
        foreach (var (index, pixel) in filled.Index())
        {
            _starts[pixel] = (index + 1) * Grid.Slices;
        }

        var width = grid.Plane.Width;
        Columns = filled is [] ? (0, 0) : (filled.Min(pixel => pixel % width), filled.Max(pixel => pixel % width) + 1);
        Lines = filled is [] ? (0, 0) : (filled[0] / width, filled[^1] / width + 1);
        var chunks = Enumerable.Range(first, last - first + 1).Chunk(SlicesAtOnce).ToArray();
        loop(chunks.Length, index =>
        {
            var chunk = chunks[index];
            var images = Array.ConvertAll(chunk, slice => slices(slice).Pixels);
            foreach (var pixel in filled)
            {
                var column = Values.AsSpan(_starts[pixel] + below + chunk[0] - first, images.Length);
                for (var i = 0; i < column.Length; i++)
                {
                    column[i] = images[i][pixel];
                }
            }
        });
    }

    /// <summary>The slices that the columns hold.</summary>
    public VolumeGrid Grid { get; }

    public (bool Below, bool Above) EndsInZeros { get; }

    /// <summary>The x beyond which all is empty.</summary>
    public (int First, int End) Columns { get; }

    /// <summary>The same for y.</summary>
    public (int First, int End) Lines { get; }

    public float[] Values { get; }

    public int StartOf(int x, int y) => (uint)x < (uint)Grid.Plane.Width && (uint)y < (uint)Grid.Plane.Height ? _starts[y * Grid.Plane.Width + x] : Empty;

    private static bool Mark(float[] pixels, bool[] isFilled)
    {
        var first = MemoryMarshal.Cast<float, int>(pixels.AsSpan()).IndexOfAnyExcept(0);
        for (var pixel = first; pixel >= 0 && pixel < isFilled.Length; pixel++)
        {
            if (pixels[pixel] != 0)
            {
                isFilled[pixel] = true;
            }
        }

        return first >= 0;
    }
}
