using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class SinogramThresholds
{
    /// <summary>The stretches of each view that stay above <paramref name="lower"/> and somewhere exceed <paramref name="upper"/>, with a channel to spare.</summary>
    public static Mask Trace(Sinogram sinogram, float lower, float upper)
    {
        var (candidates, trace) = (sinogram.Where(value => value > lower), new Mask(sinogram.Channels, sinogram.Views));
        for (var view = 0; view < sinogram.Views; view++)
        {
            foreach (var (start, end) in candidates.Runs(view))
            {
                if (TensorPrimitives.Max(sinogram.View(view)[start..end]) > upper)
                {
                    trace.Add(new PixelRun(view, start - 1, end + 1));
                }
            }
        }

        return trace;
    }
}
