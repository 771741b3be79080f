using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

internal static class MaskedSum
{
    public static double Sum(this Image image, Mask where) =>
        Enumerable.Range(0, image.Height).Sum(y => where.Runs(y).Sum(run => (double)TensorPrimitives.Sum(image.Row(y)[run.Start..run.End])));
}
