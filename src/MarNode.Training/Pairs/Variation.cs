using System.Numerics;
using System.Numerics.Tensors;
using MarNode.Simulation;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Anatomy as another patient's might look, so that a network cannot learn a few patients by heart.</summary>
internal static class Variation
{
    /// <summary>Mirrored, larger or smaller, with denser bone, and sharper.</summary>
    public static Image[] InPlane(Image[] slices, Random random, double scale = 1)
    {
        var grid = slices[0].Grid with { PixelMm = slices[0].PixelMm * scale * random.Between(0.85, 1.15) };
        var isMirrored = random.Chance(0.5);
        var sharpening = random.Chance(0.4) ? random.Between(0.3, 1.2) : 0;
        var boneGain = random.Between(-0.1, 0.3);
        return Array.ConvertAll(slices, source =>
        {
            var hu = new Image(grid);
            GaussianFilter.Apply(source.Pixels, grid.Width, 0.8, hu.Pixels);
            TensorPrimitives.Lerp(source.Pixels, hu.Pixels, -sharpening, hu.Pixels);
            for (var y = 0; isMirrored && y < hu.Height; y++)
            {
                hu.Row(y).Reverse();
            }

            return hu.Map(value => value + boneGain * Math.Clamp(value - 150, 0, 900));
        });
    }

    /// <summary>How much smaller a field the slices might have been reconstructed in. Planning scans have the largest.</summary>
    public static float Zoom(Random random) => random.NextDouble() switch
    {
        < 0.2 => random.Between(0.58, 0.8),
        < 0.8 => random.Between(0.8, 1.25),
        _ => random.Between(1.25, 2),
    };

    /// <summary>Turned a little, flatter or rounder, and with pixels that are smaller by the zoom.</summary>
    public static Image[] Reframed(Image[] slices, float zoom, Random random)
    {
        var middle = new Vector2(slices[0].Width - 1, slices[0].Height - 1) / 2;
        var shrinking = new Vector2(random.Between(0.97, 1.12), random.Between(0.92, 1.12));
        var toSource = Matrix3x2.CreateRotation(random.Between(-0.2, 0.2), middle) * Matrix3x2.CreateScale(shrinking / zoom, middle);
        return Array.ConvertAll(slices, source =>
        {
            var hu = new Image(source.Grid with { PixelMm = source.PixelMm / zoom });
            for (var i = 0; i < hu.Pixels.Length; i++)
            {
                hu.Pixels[i] = Cubic(source, Vector2.Transform(new Vector2(i % hu.Width, i / hu.Width), toSource));
            }

            return hu;
        });
    }

    /// <summary>In either order, stretched along the patient, and at times with twice the thickness.</summary>
    public static (Image[] Slices, double SpacingMm) Along(Image[] slices, double spacingMm, Random random)
    {
        slices = random.Chance(0.5) ? slices : [.. Enumerable.Reverse(slices)];
        if (slices.Length >= 4 && random.Chance(0.12))
        {
            slices = [.. slices.Chunk(2).Select(two => (two[0] + two[^1]).Map(sum => sum / 2))];
            spacingMm *= 2;
        }

        var stretch = spacingMm > 2 && random.Chance(0.25) ? random.Between(0.3, 0.6) : random.Between(0.8, 1.25);
        return (slices, Math.Clamp(Math.Round(spacingMm * stretch, 2), 0.4, 5.4));
    }

    /// <summary>Catmull and Rom's interpolation, which keeps more of the noise than a linear one.</summary>
    private static float Cubic(Image image, Vector2 at)
    {
        var (x, y) = ((int)at.X, (int)at.Y);
        if (x < 1 || y < 1 || x >= image.Width - 2 || y >= image.Height - 2)
        {
            return Patient.AirHu;
        }

        var (down, rows) = (Weights(at.Y - y), Vector4.Zero);
        for (var row = 0; row < 4; row++)
        {
            rows += down[row] * new Vector4(image.Row(y - 1 + row)[(x - 1)..]);
        }

        return Vector4.Dot(rows, Weights(at.X - x));

        static Vector4 Weights(float t) =>
            Vector4.UnitY + t * (new Vector4(-0.5f, 0, 0.5f, 0) + t * (new Vector4(1, -2.5f, 2, -0.5f) + t * new Vector4(-0.5f, 1.5f, -1.5f, 0.5f)));
    }
}
