using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.PhotonCounting;

/// <summary>
/// An ideal detector that counts primary photons in two bins, with the beam and thresholds that Chang et al. (2023) simulate as
/// defaults. It has no scatter, pile-up or charge sharing.
/// </summary>
public sealed record PhotonCountingScanner
{
    private const double AluminiumFilterMm = 3.6;

    public int Kvp { get; init; } = 140;

    public double LowKev { get; init; } = 20;

    public double HighKev { get; init; } = 90;

    /// <summary>Photons per channel and view without an object. Infinity gives a scan without noise.</summary>
    public double Photons { get; init; } = 1e7;

    public int Seed { get; init; } = 1;

    private Spectrum Beam => Spectrum.Tube(Kvp, AluminiumFilterMm);

    /// <summary>The low and the high bin.</summary>
    private Spectrum[] Bins => [Beam.Bin(LowKev, HighKev), Beam.Bin(HighKev, Kvp)];

    /// <summary>The mean counts of each bin behind the given layers. A scan without noise counts as one of 10¹⁴ photons.</summary>
    public double[] MeanCounts(params IReadOnlyList<(Material Material, double ThicknessMm)> layers) =>
        Array.ConvertAll(Bins, bin => Math.Min(Photons, 1e14) * bin.Transmission(layers));

    /// <summary>−ln(counts / blank counts) in each bin, which is infinite where nothing was counted.</summary>
    public Sinogram[] Measure(Phantom phantom, ScanGeometry geometry, double zMm = 0)
    {
        var (paths, random) = (new PathLengths(phantom.Slice(zMm), geometry), new SplitMix(Seed).For((long)(1000 * zMm)));
        return [.. Bins.Select((bin, index) => LineIntegrals(paths.Transmission(bin), bin.Transmission(), random.For(index)))];
    }

    /// <summary>The same for one bin of a scan in three dimensions.</summary>
    internal ViewSource Measure(Phantom phantom, ConeGeometry cone, int bin)
    {
        var tracer = new ConeTracer(phantom, cone, withMetal: true, Bins[bin]);
        var blank = Bins[bin].Transmission();
        return (view, firstRow, values) => LineIntegrals(tracer.Transmission(view), blank, new SplitMix(Seed).For(view).For(bin))
            .Values.AsSpan(firstRow * cone.Channels, values.Length).CopyTo(values);
    }

    private Sinogram LineIntegrals(Sinogram passed, double blank, SplitMix random)
    {
        var (signal, blankSignal) = double.IsFinite(Photons) ? (PhotonNoise.Count(passed * (float)Photons, random), Photons * blank) : (passed, blank);
        return new Sinogram(passed.Views, passed.Channels, Array.ConvertAll(signal.Values, count => (float)-Math.Log(count / blankSignal)));
    }
}
