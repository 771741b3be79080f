using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Segmentation;

/// <summary>The first contour: rays that stand out of their view by more than bone of the same width could.</summary>
internal static class Ridges
{
    private const double NarrowestMm = 3;
    private const double WidestMm = 100;

    /// <summary>The height of a ridge over its width. Cortical bone adds about this much to the tissue around it.</summary>
    private const float Steepness = 1100;

    /// <summary>No ridge is lower than this, so that noise makes none.</summary>
    private const float Lowest = 8 * Attenuation.Water;

    public static Mask Find(Sinogram sinogram, double pitchMm)
    {
        var ridges = new Mask(sinogram.Channels, sinogram.Views);
        var (eroded, opened) = (new float[sinogram.Channels], new float[sinogram.Channels]);
        for (var view = 0; view < sinogram.Views; view++)
        {
            var values = sinogram.View(view);
            values.CopyTo(eroded);

            // Openings with windows that double: eroded[i] is the least of the window that starts at i.
            for (var width = 2; width * pitchMm <= WidestMm && width < sinogram.Channels / 2; width *= 2)
            {
                TensorPrimitives.Min(eroded.AsSpan(0, eroded.Length - width / 2), eroded.AsSpan(width / 2), opened);
                opened.AsSpan(0, eroded.Length - width / 2).CopyTo(eroded);
                if (width * pitchMm >= NarrowestMm)
                {
                    Dilate(eroded, width, opened);
                    var height = Math.Max(Lowest, Steepness * (float)(width * pitchMm));
                    for (var channel = 0; channel < values.Length; channel++)
                    {
                        if (values[channel] - opened[channel] > height)
                        {
                            ridges[channel, view] = true;
                        }
                    }
                }
            }
        }

        return ridges;
    }

    /// <summary>The greatest of the window that ends at each channel.</summary>
    private static void Dilate(float[] values, int width, float[] dilated)
    {
        Span<float> shifted = stackalloc float[values.Length];
        values.CopyTo(dilated, 0);
        for (var shift = 1; shift < width; shift *= 2)
        {
            dilated.AsSpan(..^shift).CopyTo(shifted);
            TensorPrimitives.Max(dilated.AsSpan(shift), shifted[..^shift], dilated.AsSpan(shift));
        }
    }
}
