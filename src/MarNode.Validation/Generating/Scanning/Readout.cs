using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MathNet.Numerics.Distributions;

namespace MarNode.Validation.Generating.Scanning;

/// <summary>
/// From the beam at the detector to the stored image. Every image of one readout has the same luck in each ray, so that a scan and
/// its truth share their noise and smoothing earns nothing.
/// </summary>
internal sealed class Readout(Protocol protocol, Random random)
{
    /// <summary>A water correction is calibrated up to about this line integral, which is 36 cm.</summary>
    private const float CalibratedUpTo = 7;

    /// <summary>Each view takes its noise from a random place among these.</summary>
    private static readonly float[] Deviates = [.. Normal.Samples(new Random(1), 0, 1).Take(1 << 20).Select(value => (float)value)];

    private readonly int[] _noiseStarts = [.. Enumerable.Range(0, protocol.Geometry.Views).Select(_ => random.Next(Deviates.Length - protocol.Geometry.Channels))];
    private readonly WaterCorrection _waterCorrection = new(protocol.Spectrum);
    private readonly Projector _projector = protocol.Geometry.CreateProjector(protocol.Grid);

    private readonly float[] _photons = [.. Enumerable.Range(0, protocol.Geometry.Channels)
        .Select(channel => protocol.Photons * MathF.Pow(protocol.BowTie, MathF.Pow(2f * channel / protocol.Geometry.Channels - 1, 2)))];

    public Image ToHu(Sinogram transmission)
    {
        var integrals = new Sinogram(transmission.Views, transmission.Channels);
        for (var view = 0; view < transmission.Views; view++)
        {
            var counts = integrals.View(view);
            Gather(transmission, view, counts);
            AddNoise(counts, Deviates.AsSpan(_noiseStarts[view], counts.Length));
            SmoothStarvedRays(counts);
            for (var channel = 0; channel < counts.Length; channel++)
            {
                var integral = _waterCorrection.LineIntegral(Math.Max(counts[channel], protocol.FewestPhotons) / _photons[channel]);
                var beyond = Math.Max(integral - CalibratedUpTo, 0);
                counts[channel] = integral + protocol.Extrapolation * beyond * beyond;
            }
        }

        var huPerUnit = (float)(1000 / Spectrum.WaterPerMm);
        return _projector.Reconstruct(integrals, protocol.Kernel)
            .Map(perMm => Math.Clamp(MathF.Round(perMm * huPerUnit - 1000), protocol.FloorHu, protocol.CeilingHu));
    }

    /// <summary>Sets the mean counts of a view, with the gantry's blur and the scatter.</summary>
    private void Gather(Sinogram transmission, int view, Span<float> counts)
    {
        TensorPrimitives.Add(transmission.View((view + 1) % transmission.Views), transmission.View((view + transmission.Views - 1) % transmission.Views), counts);
        TensorPrimitives.Multiply(counts, protocol.ViewBlur, counts);
        TensorPrimitives.MultiplyAddEstimate(transmission.View(view), 1 - 2 * protocol.ViewBlur, counts, counts);
        var (sum, shadowed) = (0f, 0);
        foreach (var share in counts)
        {
            (sum, shadowed) = share < 0.1f ? (sum + share, shadowed + 1) : (sum, shadowed);
        }

        TensorPrimitives.Add(counts, protocol.Scatter * (shadowed > 0 ? sum / shadowed : 0.1f), counts);
        TensorPrimitives.Multiply(counts, _photons, counts);
    }

    private void AddNoise(Span<float> counts, ReadOnlySpan<float> deviates)
    {
        var electronic = protocol.ElectronicNoise * protocol.ElectronicNoise;
        for (var channel = 0; channel < counts.Length; channel++)
        {
            counts[channel] += deviates[channel] * MathF.Sqrt(Math.Max(counts[channel], 0) + electronic);
        }
    }

    private void SmoothStarvedRays(Span<float> counts)
    {
        if (protocol.StarvedBelow == 0)
        {
            return;
        }

        ReadOnlySpan<float> raw = counts.ToArray();
        for (var channel = 2; channel < counts.Length - 2; channel++)
        {
            if (raw[channel] < protocol.StarvedBelow)
            {
                var mean = TensorPrimitives.Sum(raw.Slice(channel - 2, 5)) / 5;
                counts[channel] = float.Lerp(raw[channel], mean, Math.Clamp(1 - mean / protocol.StarvedBelow, 0, 1));
            }
        }
    }
}
