using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;

namespace MarNode.Training.Samples;

/// <summary>NumPy's array format, version 1.0.</summary>
internal static class NpyFile
{
    private const int HeaderBytes = 128;

    /// <summary>Saves rows of one length as half-precision floats.</summary>
    public static void Save(string path, IReadOnlyList<float[]> rows) => WholeFile.Write(path, file =>
    {
        var length = rows.Count > 0 ? rows[0].Length : 0;
        ReadOnlySpan<byte> start = [0x93, .. "NUMPY"u8, 1, 0, HeaderBytes - 10, 0];
        var shape = $"{{'descr': '<f2', 'fortran_order': False, 'shape': ({rows.Count}, {length}), }}";
        file.Write(start);
        file.Write(Encoding.ASCII.GetBytes(shape.PadRight(HeaderBytes - start.Length - 1) + '\n'));
        var halves = new Half[length];
        foreach (var row in rows)
        {
            TensorPrimitives.ConvertToHalf(row, halves);
            file.Write(MemoryMarshal.AsBytes(halves.AsSpan()));
        }
    });
}
