using MarNode.Simulation.Materials;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>What becomes of the beam behind the object: scatter, noise, the logarithm and the water correction.</summary>
internal sealed class IntegratingDetector(Spectrum spectrum, ScanSettings settings)
{
    /// <summary>Stands in for a count of zero, which has no logarithm.</summary>
    private const double FewestPhotons = 0.5;

    private readonly WaterCorrection _waterCorrection = new(spectrum);

    /// <summary>The beam as the detector weighs it.</summary>
    public Spectrum Spectrum => spectrum;

    /// <param name="signal">The share of the beam that reaches each channel. It is overwritten.</param>
    /// <param name="random">Chooses the noise.</param>
    public Sinogram LineIntegrals(Sinogram signal, SplitMix random)
    {
        AddScatter(signal);
        var photons = settings.Photons;
        var values = double.IsFinite(photons)
            ? Array.ConvertAll(PhotonNoise.Count(signal * (float)photons, random).Values, count => _waterCorrection.LineIntegral(Math.Max(count, FewestPhotons) / photons))
            : Array.ConvertAll(signal.Values, share => _waterCorrection.LineIntegral(share));
        return new Sinogram(signal.Views, signal.Channels, values);
    }

    private void AddScatter(Sinogram signal)
    {
        for (var view = 0; view < signal.Views && settings.Scatter > 0; view++)
        {
            var shadow = signal.View(view).ToArray().Where(share => share < 0.1f).DefaultIfEmpty().Average();
            foreach (ref var share in signal.View(view))
            {
                share += (float)settings.Scatter * shadow;
            }
        }
    }
}
