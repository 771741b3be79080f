using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>Changes to an image, in place, within a mask.</summary>
internal static class MaskedPixels
{
    public static void Fill(this Image image, Mask where, float value) => where.Paint(image.Pixels, value);

    public static void CopyFrom(this Image image, Image source, Mask where) => image.Pixels.AsSpan().CopyFrom(source.Pixels, where);

    public static void CopyFrom(this Span<float> pixels, ReadOnlySpan<float> source, Mask where)
    {
        foreach (var run in where.Runs())
        {
            var first = run.Y * where.Width + run.Start;
            source.Slice(first, run.Length).CopyTo(pixels[first..]);
        }
    }
}
