using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Scanning;

/// <summary>What <see cref="Scanner"/> is to a slice, for a scan in three dimensions. It may serve many threads.</summary>
internal sealed class ConeScanner(Phantom phantom, ConeGeometry cone, ScanSettings settings)
{
    /// <summary>The spectrum is taken in bands this wide, since such a scan has a hundred times the rays of a slice.</summary>
    private const int BandKev = 4;

    private readonly IntegratingDetector _detector =
        new(Spectrum.Tube(settings.Kvp).EnergyWeighted().Coarse(BandKev), settings.Readout);

    /// <summary>
    /// Water-corrected line integrals, in which a millimetre of water is <see cref="Spectrum.WaterPerMm"/>. A view is computed each
    /// time that it is read, and has the same noise each time, with metal or without.
    /// </summary>
    public ViewSource Measure(bool withMetal = true)
    {
        var tracer = new ConeTracer(phantom, cone, withMetal, _detector.Spectrum);
        return (view, firstRow, values) => _detector.LineIntegrals(tracer.Transmission(view), new SplitMix(settings.Seed).For(view))
            .Values.AsSpan(firstRow * cone.Channels, values.Length).CopyTo(values);
    }
}
