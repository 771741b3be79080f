using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Benchmarks.Papers;

/// <summary>A measured sinogram that every method corrects with the same outline of the metal, against a scan without metal or noise.</summary>
internal sealed class MeasuredTrial
{
    private readonly MetalScan _thresholded;
    private readonly MetalScan _outlined;

    public MeasuredTrial(Phantom phantom, ScanSettings settings)
    {
        settings = settings with { Kernel = ReconstructionKernel.Ramp, ExtendedScale = true };
        var scanner = new Scanner(phantom, settings);
        var sinogram = scanner.Measure() * (float)(Attenuation.Water / Spectrum.WaterPerMm);
        Uncorrected = scanner.Projector.Reconstruct(sinogram).Map(Attenuation.ToHu);
        Reference = new Scanner(phantom, settings with { Photons = double.PositiveInfinity }).Truth();
        _thresholded = new MetalScan(new CtSlice(Uncorrected), Uncorrected.Where(hu => hu >= MetalDetector.DefaultThresholdHu), scanner.Projector, sinogram);
        _outlined = MetalContours.Outline(_thresholded, ChanVese.DefaultMu);
    }

    public Image Uncorrected { get; }

    public Image Reference { get; }

    /// <summary>multi-prior finds that outline itself.</summary>
    public Image Correct(string name, params string[] options) =>
        Pipelines.Create(name, options).ForImages!.Correct(name == "multi-prior" ? _thresholded : _outlined).Hu;

    /// <summary>NMAR with the recursive contours of another method's result as its prior.</summary>
    public Image NormalizeBy(Image resultHu)
    {
        var prior = RecursiveContours.Prior(
            TissuePrior.WithoutMetal(Attenuation.FromHu(resultHu), _outlined.Metal[0]), ChanVese.DefaultMu);
        var change = _outlined.Replace((_, _) => [prior], Inpaint.Normalized);
        return _outlined.Reconstruct(change, (slice, image, _) => slice.PutMetalBack(image, "nmar").Hu)[0];
    }

    /// <summary>Each result's MSE over the whole image but the metal, with its ratio to the first's.</summary>
    public IEnumerable<string> Errors(Image[] results)
    {
        var region = _outlined.Metal[0].Or(Reference.Where(hu => hu >= Scanner.ImplantHu)).Invert();
        var errors = Array.ConvertAll(results, result => RegionQuality.Of(result, Reference, region).Mse);
        return errors.Select(error => $"{error:0} ({error / errors[0]:0.00})");
    }
}
