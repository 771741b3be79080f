using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>How far every ray of a scan runs through each material. It knows no spectrum and no detector.</summary>
internal sealed class PathLengths
{
    /// <summary>Nothing passes beyond this optical depth, and smaller results would be slow subnormal numbers.</summary>
    private const float Opaque = -60;

    private readonly ViewPaths[] _views;
    private readonly int _channels;

    public PathLengths(PhantomSlice slice, ScanGeometry geometry) =>
        (_views, _channels) = ([.. Enumerable.Range(0, geometry.Views).Select(new ViewTracer(slice, geometry).Trace)], geometry.Channels);

    /// <summary>The share of the whole beam that reaches each channel at the energies of <paramref name="spectrum"/> (Beer-Lambert).</summary>
    public Sinogram Transmission(Spectrum spectrum)
    {
        var perMm = spectrum.Lines.Select(line => Material.All.Select(material => (float)material.AttenuationPerMm(line.Kev)).ToArray()).ToArray();
        var transmission = new Sinogram(_views.Length, _channels);
        foreach (var (view, paths) in _views.Index())
        {
            var (depth, passed) = (new float[paths.Rays], new float[paths.Rays]);
            for (var line = 0; line < perMm.Length; line++)
            {
                Array.Clear(depth);
                for (var material = 0; material < paths.LengthsMm.Length; material++)
                {
                    if (paths.LengthsMm[material] is { } lengths)
                    {
                        TensorPrimitives.MultiplyAddEstimate(lengths, -perMm[line][material], depth, depth);
                    }
                }

                TensorPrimitives.Max(depth, Opaque, depth);
                TensorPrimitives.Exp(depth, depth);
                TensorPrimitives.MultiplyAddEstimate(depth, (float)spectrum.Lines[line].Share, passed, passed);
            }

            paths.AverageOverChannels(passed, transmission.View(view));
        }

        return transmission;
    }
}
