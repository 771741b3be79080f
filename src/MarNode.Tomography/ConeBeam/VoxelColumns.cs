using System.Runtime.InteropServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// The sums of a back projection, with z running fastest. They are as large as the volume, so they lie outside the managed heap and
/// are given back at once.
/// </summary>
internal sealed unsafe class VoxelColumns(VolumeGrid grid, double fieldRadiusMm) : IDisposable
{
    /// <summary>A tile's columns, and the detector's columns that they see in one view, stay in the nearest caches.</summary>
    private const int TileSide = 16;

    private const int TilesPerBand = 8;

    private readonly int _stride = StretchedSum.RoundUp(grid.Slices);
    private float* _sums = (float*)NativeMemory.AllocZeroed((nuint)(grid.Plane.Width * grid.Plane.Height), (nuint)StretchedSum.RoundUp(grid.Slices) * sizeof(float));

    /// <summary>The columns within the field, in tiles: squares of neighbours. A band of tiles is one thread's work at a time.</summary>
    public Place[][][] Bands { get; } = [.. Tile(grid.Plane, fieldRadiusMm).Chunk(TilesPerBand)];

    /// <summary>The slices of a column, rounded up to whole vectors.</summary>
    public Span<float> this[Place place] => new(_sums + (long)place.Pixel * _stride, _stride);

    public Volume ToVolume(WorkLoop loop)
    {
        var slices = loop.Make(grid.Slices, _ => new Image(grid.Plane));
        var width = grid.Plane.Width;
        loop(grid.Plane.Height, y =>
        {
            using var space = new Workspace();
            var bySlice = space.Take(grid.Slices * width).Span;
            var row = new ReadOnlySpan<float>(_sums + (long)y * width * _stride, width * _stride);
            Transposition.Add(row, _stride, grid.Slices, width, bySlice, width);
            for (var slice = 0; slice < grid.Slices; slice++)
            {
                bySlice.Slice(slice * width, width).CopyTo(slices[slice].Row(y));
            }
        });
        return new Volume(grid, slices);
    }

    public void Dispose()
    {
        NativeMemory.Free(_sums);
        _sums = null;
    }

    private static Place[][] Tile(ImageGrid plane, double radiusMm) =>
    [
        .. Enumerable.Range(0, plane.Width * plane.Height)
            .Select(pixel => new Place(pixel, (float)plane.XMm(pixel % plane.Width), (float)plane.YMm(pixel / plane.Width)))
            .Where(place => place.XMm * place.XMm + place.YMm * place.YMm <= radiusMm * radiusMm)
            .GroupBy(place => place.Pixel / plane.Width / TileSide * plane.Width + place.Pixel % plane.Width / TileSide)
            .Select(tile => tile.ToArray()),
    ];

    internal readonly record struct Place(int Pixel, float XMm, float YMm);
}
