using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>Ways to replace the rays of a trace from their neighbours in the same view.</summary>
internal static class Inpaint
{
    /// <summary>Added to both sides of the quotient, so that rays through air alone are not divided by zero: 10 mm of water.</summary>
    private const float NormalizationFloor = 10 * Attenuation.Water;

    /// <summary>A straight line across each stretch of the trace. At the detector's edge the one neighbour is repeated.</summary>
    public static Sinogram Linear(Sinogram sinogram, Mask trace)
    {
        var repaired = sinogram.Clone();
        for (var view = 0; view < sinogram.Views; view++)
        {
            foreach (var (start, end) in trace.Runs(view))
            {
                Bridge(repaired.View(view), start, end);
            }
        }

        return repaired;
    }

    /// <summary>Interpolates the quotient of the sinogram and a prior's, and multiplies back (Meyer et al. 2010).</summary>
    public static Sinogram Normalized(Sinogram sinogram, Sinogram prior, Mask trace)
    {
        var repaired = sinogram.Clone();
        var quotient = new float[sinogram.Channels];
        for (var view = 0; view < sinogram.Views; view++)
        {
            foreach (var (start, end) in trace.Runs(view))
            {
                float Norm(int channel) => Math.Max(prior[view, channel], 0) + NormalizationFloor;
                for (var channel = Math.Max(start - 1, 0); channel < Math.Min(end + 1, sinogram.Channels); channel++)
                {
                    quotient[channel] = (sinogram[view, channel] + NormalizationFloor) / Norm(channel);
                }

                Bridge(quotient, start, end);
                for (var channel = start; channel < end; channel++)
                {
                    repaired[view, channel] = quotient[channel] * Norm(channel) - NormalizationFloor;
                }
            }
        }

        return repaired;
    }

    /// <summary>Replaces values[start..end] by the line between its neighbours. Without any neighbour it stays.</summary>
    public static void Bridge(Span<float> values, int start, int end)
    {
        if (start == 0 && end == values.Length)
        {
            return;
        }

        var left = start > 0 ? values[start - 1] : values[end];
        var step = ((end < values.Length ? values[end] : left) - left) / (end - start + 1);
        for (var i = start; i < end; i++)
        {
            values[i] = left + step * (i - start + 1);
        }
    }
}
