using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

internal static class MaskSets
{
    public static Mask And(this Mask left, Mask right)
    {
        var both = new Mask(left.Width, left.Height);
        TensorPrimitives.BitwiseAnd<byte>(MemoryMarshal.AsBytes(left.Values.AsSpan()), MemoryMarshal.AsBytes(right.Values.AsSpan()), MemoryMarshal.AsBytes(both.Values.AsSpan()));
        return both;
    }

    public static Mask Or(this Mask left, Mask right) => left.Invert().And(right.Invert()).Invert();

    public static double Sum(this Image image, Mask where) =>
        Enumerable.Range(0, image.Height).Sum(y => where.Runs(y).Sum(run => (double)TensorPrimitives.Sum(image.Row(y)[run.Start..run.End])));
}
