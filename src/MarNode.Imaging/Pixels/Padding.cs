using MarNode.Dicom;
using MarNode.Tomography;

namespace MarNode.Imaging.Pixels;

/// <summary>The values that fill an image outside the reconstructed field, whether its header declares them or not.</summary>
internal sealed class Padding
{
    /// <summary>Noise in air never reaches this low.</summary>
    private const float BelowAirHu = -1500;

    private readonly PixelFormat _format;
    private readonly (int Low, int High)? _declared;

    public Padding(DicomDataset image, PixelFormat format)
    {
        _format = format;
        if (image.GetInt32(DicomTag.PixelPaddingValue) is { } value)
        {
            // Only the bits count, because writers mix up US and SS here.
            var (one, other) = (format.FromBits(value), format.FromBits(image.GetInt32(DicomTag.PixelPaddingRangeLimit) ?? value));
            _declared = (Math.Min(one, other), Math.Max(one, other));
        }
    }

    /// <summary>Whether a viewer would take this value for padding.</summary>
    public bool IsDeclared(int value) => _declared is var (low, high) && value >= low && value <= high;

    /// <summary>
    /// The padding pixels, or null if there are none. The fill value may also be that of a clipped streak or, declared
    /// with the wrong sign, of bone. So it counts only where it runs out to the image's edge along both row and column.
    /// </summary>
    public Mask? Find(int[] values, int width, int height)
    {
        var corner = CornerFill(values, width);
        bool IsFill(int value) => value == corner || IsDeclared(value);
        bool IsBelowAir(int value) => _format.ToHu(value) < BelowAirHu;

        var edgesReached = new byte[values.Length];
        void Walk(int start, int step, int count, byte axis)
        {
            for (var i = start; count-- > 0 && (IsFill(values[i]) || IsBelowAir(values[i])); i += step)
            {
                edgesReached[i] |= axis;
            }
        }

        const byte alongRow = 1, alongColumn = 2;
        for (var y = 0; y < height; y++)
        {
            Walk(y * width, 1, width, alongRow);
            Walk(((y + 1) * width) - 1, -1, width, alongRow);
        }

        for (var x = 0; x < width; x++)
        {
            Walk(x, width, height, alongColumn);
            Walk(values.Length - 1 - x, -width, height, alongColumn);
        }

        Mask? mask = null;
        for (var i = 0; i < values.Length; i++)
        {
            if (edgesReached[i] == (alongRow | alongColumn) || (IsFill(values[i]) && IsBelowAir(values[i])))
            {
                (mask ??= new Mask(width, height)).Values[i] = true;
            }
        }

        return mask;
    }

    /// <summary>The value that all four corners share, unless it could be tissue. It is high where a negative fill was stored unsigned.</summary>
    private int? CornerFill(int[] values, int width)
    {
        var value = values[0];
        var shared = value == values[width - 1] && value == values[^width] && value == values[^1];
        var centre = values[(values.Length / width / 2 * width) + (width / 2)];
        return shared && value != centre && Math.Abs(_format.ToHu(value)) >= 1000 ? value : null;
    }
}
