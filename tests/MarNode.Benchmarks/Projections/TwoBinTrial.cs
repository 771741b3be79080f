using MarNode.Benchmarks.Papers;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Benchmarks.Projections;

/// <summary>One photon-counting scan of a phantom, with the references that its images are rated against.</summary>
internal sealed class TwoBinTrial
{
    private const int ReferenceKev = 100;
    private const double RimMm = 1;

    /// <summary>Between enamel and titanium, so that li and nmar are not held back by teeth taken for metal.</summary>
    private const float MetalHu = 4500;

    private readonly MeasuredScan _scan;

    public TwoBinTrial(Phantom phantom, ScanGeometry geometry, ImageGrid grid, PhotonCountingScanner scanner, Calibration calibration)
    {
        var protocol = new ScanProtocol(geometry, grid, Spectrum.WaterPerMm) { Kvp = scanner.Kvp, Bins = calibration.Bins, Kernel = ReconstructionKernel.Standard };
        var bins = scanner.Measure(phantom, geometry);
        _scan = new MeasuredScan(protocol, (_, bin) => bins[bin].Clone()) { Calibration = calibration };

        (Reference, Ideal) = (Monochromatic(phantom.Slice().WithoutMetal(), protocol), Monochromatic(phantom.Slice(), protocol));
        var metal = Ideal.Where(hu => hu > MetalHu).Dilate(Math.Max(RimMm / grid.PixelMm, 2));
        Tissue = Reference.Where(hu => hu > -500);
        SoftTissue = Reference.Where(hu => Math.Abs(hu) < 200).Erode(2);
        foreach (var i in Enumerable.Range(0, metal.Width * metal.Height).Where(i => metal[i]))
        {
            Tissue[i] = SoftTissue[i] = false;
        }
    }

    /// <summary>The phantom without its metal, scanned at 100 keV alone and without noise.</summary>
    public Image Reference { get; }

    /// <summary>The same with the metal, which is what a perfect decomposition would give.</summary>
    public Image Ideal { get; }

    /// <summary>The object without its metal.</summary>
    public Mask Tissue { get; }

    /// <summary>The part of it whose HU hardly depend on the energy, and where one-energy methods are therefore at no disadvantage.</summary>
    public Mask SoftTissue { get; }

    public static SliceCorrection Reconstruct(MeasuredScan scan, string? pipeline, double thresholdHu = MetalDetector.DefaultThresholdHu) =>
        Pipelines.Reconstruct(scan, pipeline is null ? null : Pipelines.Create(pipeline), thresholdHu)[0];

    public SliceCorrection Reconstruct(string? pipeline) => Reconstruct(_scan, pipeline, MetalHu);

    public SliceCorrection Reconstruct(string pipeline, int kev) =>
        Pipelines.Reconstruct(_scan, Pipelines.Create(pipeline, "Kev", $"{kev}"), MetalHu)[0];

    private static Image Monochromatic(PhantomSlice slice, ScanProtocol protocol)
    {
        var passed = new PathLengths(slice, protocol.Geometry).Transmission(Spectrum.Monochromatic(ReferenceKev));
        var integrals = new Sinogram(passed.Views, passed.Channels, Array.ConvertAll(passed.Values, share => -MathF.Log(share)));
        return Reconstruct(new MeasuredScan(protocol with { Bins = null, WaterPerMm = Material.Water.AttenuationPerMm(ReferenceKev) }, (_, _) => integrals.Clone()), null).Hu;
    }
}
