using System.Numerics.Tensors;
using MarNode.Tomography;
using MathNet.Numerics.Interpolation;

namespace MarNode.Correction.Steps;

/// <summary>Ways to replace the rays of a trace from their neighbours.</summary>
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

    /// <summary>A prior's sinogram plus the linear interpolation of what it leaves unexplained, so that the two meet at the trace's edge.</summary>
    public static Sinogram Guided(Sinogram sinogram, Sinogram prior, Mask trace)
    {
        var repaired = sinogram.Clone();
        var transition = new float[sinogram.Channels];
        for (var view = 0; view < sinogram.Views; view++)
        {
            TensorPrimitives.Subtract(sinogram.View(view), prior.View(view), transition);
            foreach (var (start, end) in trace.Runs(view))
            {
                Bridge(transition, start, end);
                TensorPrimitives.Add(prior.View(view)[start..end], transition.AsSpan(start..end), repaired.View(view)[start..end]);
            }
        }

        return repaired;
    }

    /// <summary>The solution of Laplace's equation over channels and views.</summary>
    public static Sinogram Harmonic(Sinogram sinogram, Mask trace)
    {
        var repaired = sinogram.Clone();
        Laplace.Fill(repaired.Values, trace);
        return repaired;
    }

    /// <summary>A natural cubic spline through the other rays of each view. At the detector's edge the one neighbour is repeated.</summary>
    public static Sinogram Spline(Sinogram sinogram, Mask trace)
    {
        var repaired = Linear(sinogram, trace);
        for (var view = 0; view < sinogram.Views; view++)
        {
            var gaps = trace.Runs(view).Where(run => run.Start > 0 && run.End < sinogram.Channels).ToArray();
            if (gaps.Length > 0)
            {
                var known = Enumerable.Range(0, sinogram.Channels).Where(channel => !trace[channel, view]).ToArray();
                var spline = CubicSpline.InterpolateNaturalSorted(Array.ConvertAll(known, channel => (double)channel), Array.ConvertAll(known, channel => (double)sinogram[view, channel]));
                foreach (var channel in gaps.SelectMany(gap => Enumerable.Range(gap.Start, gap.End - gap.Start)))
                {
                    repaired[view, channel] = (float)spline.Interpolate(channel);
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
