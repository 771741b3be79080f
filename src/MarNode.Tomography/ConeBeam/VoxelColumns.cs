using System.Buffers;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// The sums of a back projection within the field, with z running fastest. They are as large as the volume, so they lie
/// outside the managed heap and are given back at once.
/// </summary>
internal sealed unsafe class VoxelColumns : IDisposable
{
    /// <summary>A tile's columns, and the detector's columns that they see in one view, stay in the nearest caches.</summary>
    private const int TileSide = 16;

    private const int ColumnsPerBand = 2048, Lanes = StretchedSum.Lanes;

    /// <summary>
    /// The C library would not give back a block under 32 MB, but keep one for each thread that has made a slab.
    /// </summary>
    private const int MostPooledFloats = (1 << 23) - Alignment, Alignment = 64;

    private readonly VolumeGrid _grid;
    private readonly int _stride;

    /// <summary>For each column, in the order of the tiles. The last is repeated up to a whole vector.</summary>
    private readonly int[] _pixels;
    private readonly float[] _xMm, _yMm;
    private readonly Workspace _space = new();
    private MemoryHandle _pinned;
    private float* _sums;

    public VoxelColumns(VolumeGrid grid, double fieldRadiusMm)
    {
        var (plane, width) = (grid.Plane, grid.Plane.Width);
        _grid = grid;
        _stride = StretchedSum.RoundUp(grid.Slices);
        int[] pixels = [.. plane.Beyond(fieldRadiusMm).Invert().Runs()
            .SelectMany(run => Enumerable.Range(run.Y * width + run.Start, run.Length))
            .GroupBy(pixel => pixel / width / TileSide * width + pixel % width / TileSide).SelectMany(tile => tile)];
        _pixels = [.. pixels, .. Enumerable.Repeat(pixels.LastOrDefault(), -pixels.Length & (Lanes - 1))];
        _xMm = Array.ConvertAll(_pixels, pixel => (float)plane.XMm(pixel % width));
        _yMm = Array.ConvertAll(_pixels, pixel => (float)plane.YMm(pixel / width));
        Bands = [.. Enumerable.Range(0, _pixels.Length).Chunk(TileSide * TileSide)
            .Select(tile => tile[0]..(tile[^1] + 1)).Chunk(ColumnsPerBand / TileSide / TileSide)];
        var floats = (long)_pixels.Length * _stride;
        if (floats <= MostPooledFloats)
        {
            _pinned = _space.TakeUnset((int)floats + Alignment / sizeof(float)).Pin();
        }

        var bytes = (nuint)floats * sizeof(float);
        _sums = (float*)(_pinned.Pointer is null
            ? NativeMemory.AlignedAlloc(bytes, Alignment)
            : (void*)(((nint)_pinned.Pointer + Alignment - 1) & -Alignment));
        NativeMemory.Clear(_sums, bytes);
    }

    /// <summary>The columns in tiles of neighbours. A band of tiles is one thread's work at a time.</summary>
    public Range[][] Bands { get; }

    /// <summary>Of eight columns.</summary>
    public (Vector256<float> XMm, Vector256<float> YMm) PlacesFrom(int column) =>
        (Vector256.Create(_xMm, column), Vector256.Create(_yMm, column));

    /// <summary>The slices of eight columns, each rounded up to whole vectors.</summary>
    public Span<float> SumsFrom(int column) => new(_sums + (long)column * _stride, Lanes * _stride);

    public Volume ToVolume(WorkLoop loop)
    {
        var slices = loop.Make(_grid.Slices, _ => new Image(_grid.Plane));
        loop(Bands.Length, band =>
        {
            foreach (var tile in Bands[band])
            {
                var pixels = _pixels.AsSpan(tile);
                for (var slice = 0; slice < slices.Length; slice++)
                {
                    var image = slices[slice].Pixels;
                    var sum = _sums + (long)tile.Start.Value * _stride + slice;
                    for (var i = 0; i < pixels.Length; i++)
                    {
                        image[pixels[i]] = sum[i * _stride];
                    }
                }
            }
        });
        return new Volume(_grid, slices);
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(_pinned.Pointer is null ? _sums : null);
        _pinned.Dispose();
        _space.Dispose();
        _sums = null;
    }
}
