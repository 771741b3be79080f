using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>How far every ray of a scan runs through each material. It knows no spectrum and no detector.</summary>
internal sealed class PathLengths
{
    private readonly ViewPaths[] _views;
    private readonly int _channels;

    public PathLengths(PhantomSlice slice, ScanGeometry geometry) =>
        (_views, _channels) = ([.. Enumerable.Range(0, geometry.Views).Select(new ViewTracer(slice, geometry).Trace)], geometry.Channels);

    /// <summary>The share of the whole beam that reaches each channel at the energies of <paramref name="spectrum"/> (Beer-Lambert).</summary>
    public Sinogram Transmission(Spectrum spectrum)
    {
        var beam = new BeerLambert(spectrum);
        var transmission = new Sinogram(_views.Length, _channels);
        foreach (var (view, paths) in _views.Index())
        {
            beam.Transmit(paths, transmission.View(view));
        }

        return transmission;
    }
}
