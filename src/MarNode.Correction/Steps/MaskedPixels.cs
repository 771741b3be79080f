using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>Changes to an image, in place, within a mask.</summary>
internal static class MaskedPixels
{
    public static void Fill(this Image image, Mask where, float value)
    {
        for (var y = 0; y < image.Height; y++)
        {
            foreach (var (start, end) in where.Runs(y))
            {
                image.Row(y)[start..end].Fill(value);
            }
        }
    }

    public static void CopyFrom(this Image image, Image source, Mask where)
    {
        for (var y = 0; y < image.Height; y++)
        {
            foreach (var (start, end) in where.Runs(y))
            {
                source.Row(y)[start..end].CopyTo(image.Row(y)[start..]);
            }
        }
    }
}
