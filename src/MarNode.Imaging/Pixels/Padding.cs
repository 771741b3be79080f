using MarNode.Dicom;
using MarNode.Tomography;

namespace MarNode.Imaging.Pixels;

/// <summary>The values that fill an image outside the reconstructed field, whether its header declares them or not.</summary>
internal sealed class Padding
{
    /// <summary>Noise in air never reaches this low.</summary>
    private const float BelowAirHu = -1500;

    private readonly float _lowHu = float.PositiveInfinity;
    private readonly float _highHu = float.NegativeInfinity;

    public Padding(DicomDataset image, PixelFormat format)
    {
        if (image.GetInt32(DicomTag.PixelPaddingValue) is { } value)
        {
            // Only the bits count, because writers mix up US and SS here.
            var one = format.ToHu(format.FromBits(value));
            var other = format.ToHu(format.FromBits(image.GetInt32(DicomTag.PixelPaddingRangeLimit) ?? value));
            _lowHu = Math.Min(one, other);
            _highHu = Math.Max(one, other);
        }
    }

    /// <summary>Whether a viewer would take this value for padding.</summary>
    public bool IsDeclared(float hu) => hu >= _lowHu && hu <= _highHu;

    /// <summary>
    /// The padding pixels, or null if there are none. The fill value may also be that of a clipped streak or, declared
    /// with the wrong sign, of bone. So it counts only where it runs out to the image's edge along both row and column.
    /// </summary>
    public Mask? Find(Image hu)
    {
        var pixels = hu.Pixels;
        var width = hu.Width;
        var height = hu.Height;
        var corner = CornerFill(hu);
        bool IsFill(float value) => value == corner || IsDeclared(value);

        int RunLength(int start, int step, int most)
        {
            var length = 0;
            for (var i = start; length < most && (pixels[i] < BelowAirHu || IsFill(pixels[i])); i += step)
            {
                length++;
            }

            return length;
        }

        var columns = new (int Top, int Bottom)[width];
        for (var x = 0; x < width; x++)
        {
            columns[x] = (RunLength(x, width, height), height - RunLength(pixels.Length - width + x, -width, height));
        }

        Mask? mask = null;
        for (var y = 0; y < height; y++)
        {
            var left = RunLength(y * width, 1, width);
            var right = width - RunLength(((y + 1) * width) - 1, -1, width);
            var row = hu.Row(y);
            for (var x = 0; x < row.Length; x++)
            {
                var reachesEdges = (x < left || x >= right) && (y < columns[x].Top || y >= columns[x].Bottom);
                if (reachesEdges || (row[x] < BelowAirHu && IsFill(row[x])))
                {
                    (mask ??= new Mask(width, height))[x, y] = true;
                }
            }
        }

        return mask;
    }

    /// <summary>The value that all four corners share, unless it could be tissue; else NaN. It is high where a negative fill was stored unsigned.</summary>
    private static float CornerFill(Image hu)
    {
        var value = hu.Pixels[0];
        var shared = value == hu.Pixels[hu.Width - 1] && value == hu.Pixels[^hu.Width] && value == hu.Pixels[^1];
        return shared && value != hu[hu.Width / 2, hu.Height / 2] && Math.Abs(value) >= 1000 ? value : float.NaN;
    }
}
