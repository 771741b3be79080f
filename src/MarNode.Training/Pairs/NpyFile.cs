using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;

namespace MarNode.Training.Pairs;

/// <summary>NumPy's array format, version 1.0.</summary>
internal static class NpyFile
{
    private const int HeaderBytes = 128;

    /// <summary>Saves planes as half-precision floats.</summary>
    public static void Save(string path, IReadOnlyList<float[]> planes, int width) => WholeFile.Write(path, file =>
    {
        ReadOnlySpan<byte> start = [0x93, .. "NUMPY"u8, 1, 0, HeaderBytes - 10, 0];
        var shape = $"{{'descr': '<f2', 'fortran_order': False, 'shape': ({planes.Count}, {planes[0].Length / width}, {width}), }}";
        file.Write(start);
        file.Write(Encoding.ASCII.GetBytes(shape.PadRight(HeaderBytes - start.Length - 1) + '\n'));
        var halves = new Half[planes[0].Length];
        foreach (var plane in planes)
        {
            TensorPrimitives.ConvertToHalf(plane, halves);
            file.Write(MemoryMarshal.AsBytes(halves.AsSpan()));
        }
    });
}
