using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>The share of a whole beam that passes along given paths at the energies of a spectrum.</summary>
internal sealed class BeerLambert(Spectrum spectrum)
{
    /// <summary>Nothing passes beyond this optical depth, and smaller results would be slow subnormal numbers.</summary>
    private const float Opaque = -60;

    private readonly float[][] _perMm = [.. spectrum.Lines.Select(line => Material.All.Select(material => (float)material.AttenuationPerMm(line.Kev)).ToArray())];

    public void Transmit(ViewPaths paths, Span<float> byChannel)
    {
        using var space = new Workspace();
        var both = space.Take(2 * paths.Rays).Span;
        var depth = both[..paths.Rays];
        var passed = both[paths.Rays..];
        for (var line = 0; line < _perMm.Length; line++)
        {
            depth.Clear();
            for (var material = 0; material < paths.LengthsMm.Length; material++)
            {
                if (paths.LengthsMm[material] is { } lengths)
                {
                    TensorPrimitives.MultiplyAddEstimate(lengths.AsSpan(0, paths.Rays), -_perMm[line][material], depth, depth);
                }
            }

            TensorPrimitives.Max(depth, Opaque, depth);
            TensorPrimitives.Exp(depth, depth);
            TensorPrimitives.MultiplyAddEstimate(depth, (float)spectrum.Lines[line].Share, passed, passed);
        }

        paths.AverageOverChannels(passed, byChannel);
    }
}
