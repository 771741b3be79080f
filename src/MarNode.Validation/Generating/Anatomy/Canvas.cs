using System.Numerics;
using MarNode.Correction;
using MarNode.Correction.Steps;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Validation.Generating.Anatomy;

/// <summary>A slice of anatomy on the couch, in HU, into which teeth, an implant's bed and findings are painted.</summary>
internal sealed class Canvas
{
    public const float AirHu = -1000, DensestHu = 2700;

    private Canvas(Image hu) => Hu = hu;

    public Image Hu { get; }

    /// <summary>A copy of the slice, with its padding as air.</summary>
    public static Canvas Of(CtSlice slice)
    {
        var hu = slice.Hu.Map(value => Math.Clamp(value, AirHu, DensestHu));
        if (slice.Padding is not null)
        {
            hu.Fill(slice.Padding, AirHu);
        }

        return new Canvas(hu);
    }

    /// <summary>A copy of the slice as another patient might look: mirrored, larger or smaller, and sharper, since it will be scanned again.</summary>
    public static Canvas Vary(Image source, Random random)
    {
        var hu = new Image(source.Grid with { PixelMm = source.PixelMm * random.Between(0.85, 1.15) }, (float[])source.Pixels.Clone());
        if (random.Chance(0.5))
        {
            for (var y = 0; y < hu.Height; y++)
            {
                hu.Row(y).Reverse();
            }
        }

        var sharpening = random.Chance(0.4) ? random.Between(0.3, 1.2) : 0;
        var boneGain = random.Between(0.9, 1.3);
        var blurred = Blur.Gaussian(hu, 0.8);
        for (var i = 0; i < hu.Pixels.Length; i++)
        {
            var value = hu.Pixels[i] + sharpening * (hu.Pixels[i] - blurred.Pixels[i]);
            hu.Pixels[i] = Math.Clamp(value + (boneGain - 1) * Math.Clamp(value - 150, 0, 900), AirHu, DensestHu);
        }

        return new Canvas(hu);
    }

    public void Paint(Shape shape, float hu) => Paint(shape, _ => hu);

    public void Paint(Shape shape, Func<float, float> change)
    {
        foreach (var (index, share) in Coverage.Of(shape, Hu.Grid))
        {
            Hu.Pixels[index] = float.Lerp(Hu.Pixels[index], change(Hu.Pixels[index]), share);
        }
    }

    /// <summary>The value at a point, which is air beyond the image.</summary>
    public float At(Vector2 point)
    {
        var (x, y) = ((int)(point.X / Hu.PixelMm + Hu.Width / 2.0), (int)(point.Y / Hu.PixelMm + Hu.Height / 2.0));
        return (uint)x < Hu.Width && (uint)y < Hu.Height ? Hu[x, y] : AirHu;
    }
}
