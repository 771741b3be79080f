using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>What becomes of the beam behind the object: scatter, noise, the logarithm and the water correction.</summary>
/// <param name="spectrum">The beam as the detector weighs it.</param>
/// <param name="readout">The dose and the faults.</param>
/// <param name="channels">The length of a row, which only a bow-tie filter needs.</param>
internal sealed class IntegratingDetector(Spectrum spectrum, Readout readout, int channels = 0)
{
    /// <summary>A water correction is calibrated up to about this line integral, which is 36 cm.</summary>
    private const float CalibratedUpTo = 7;

    private readonly WaterCorrection _waterCorrection = new(spectrum);
    private readonly double[] _photons = [.. Enumerable.Range(0, channels)
        .Select(channel => readout.Photons * Math.Pow(readout.BowTie, Math.Pow(2.0 * channel / channels - 1, 2)))];

    public Spectrum Spectrum => spectrum;

    /// <summary>Turns the share of the beam that reaches each channel into line integrals, in place.</summary>
    public Sinogram LineIntegrals(Sinogram signal, SplitMix random)
    {
        for (var view = 0; view < signal.Views; view++)
        {
            var line = signal.View(view);
            TensorPrimitives.Add(line, Glow(line), line);
            Read(line, [], 0, random, (long)view * signal.Channels);
        }

        return signal;
    }

    /// <summary>The scatter in a view: an even glow that follows the signal in the object's shadow.</summary>
    public float Glow(ReadOnlySpan<float> view) =>
        Array.FindAll(view.ToArray(), share => share < 0.1f) is [_, ..] shadow
            ? (float)readout.Scatter * shadow.Average()
            : 0;

    /// <summary>
    /// Turns the signal of some channels behind metal into what the metal adds to their line integrals. A real scan has
    /// the noise of the tissue already, so only the rest of the variance is added.
    /// </summary>
    public void Change(Span<float> signal, ReadOnlySpan<float> withoutMetal, int firstChannel, SplitMix random)
    {
        Read(signal, withoutMetal, firstChannel, random, firstChannel);
        for (var i = 0; i < signal.Length; i++)
        {
            signal[i] -= LineIntegral(withoutMetal[i] * Exposure(firstChannel + i), firstChannel + i);
        }
    }

    private void Read(
        Span<float> line, ReadOnlySpan<float> withoutMetal, int firstChannel, SplitMix random, long firstRay)
    {
        // A Poisson count with a raised mean stands in for the sum of photons and electronic noise.
        var electronic = readout.ElectronicNoise * readout.ElectronicNoise;
        for (var i = 0; i < line.Length && double.IsFinite(readout.Photons); i++)
        {
            var noise = withoutMetal.IsEmpty ? 1 : MathF.Sqrt(Math.Max(1 - line[i] / withoutMetal[i], 0));
            line[i] *= Exposure(firstChannel + i);
            if (noise > 0.01f)
            {
                var count = (float)PhotonNoise.Quantile(line[i] + electronic, random.Uniform(firstRay + i));
                line[i] = float.Lerp(line[i], count - electronic, noise);
            }
        }

        SmoothStarvedRays(line);
        for (var i = 0; i < line.Length; i++)
        {
            line[i] = LineIntegral(line[i], firstChannel + i);
        }
    }

    private double PhotonsAt(int channel) => channels == 0 ? readout.Photons : _photons[channel];

    private float Exposure(int channel) => double.IsFinite(readout.Photons) ? (float)PhotonsAt(channel) : 1;

    private float LineIntegral(float count, int channel)
    {
        var share = double.IsFinite(readout.Photons)
            ? Math.Max(count, readout.FewestPhotons) / PhotonsAt(channel)
            : count;
        var integral = _waterCorrection.LineIntegral(share);
        var beyond = Math.Max(integral - CalibratedUpTo, 0);
        return integral + readout.Extrapolation * beyond * beyond;
    }

    private void SmoothStarvedRays(Span<float> counts)
    {
        ReadOnlySpan<float> raw = readout.StarvedBelow > 0 ? counts.ToArray() : [];
        for (var channel = 2; channel < raw.Length - 2; channel++)
        {
            if (raw[channel] < readout.StarvedBelow)
            {
                var mean = TensorPrimitives.Sum(raw.Slice(channel - 2, 5)) / 5;
                counts[channel] = float.Lerp(raw[channel], mean, Math.Clamp(1 - mean / readout.StarvedBelow, 0, 1));
            }
        }
    }
}
