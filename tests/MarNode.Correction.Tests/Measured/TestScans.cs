using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Measured;

/// <summary>Small simulated scans, and what is measured on their images.</summary>
internal static class TestScans
{
    public static FanGeometry Fan(Phantom phantom) => new EquiangularGeometry(240, 192, 1.5 * phantom.FieldOfViewMm, 0.68 / 192) { CentreChannel = 95.25 };

    public static ScanProtocol Protocol(Phantom phantom) => new(Fan(phantom), new ImageGrid(128, 128, phantom.FieldOfViewMm / 128), Spectrum.WaterPerMm);

    public static Sinogram Measure(Phantom phantom, ScanGeometry? geometry = null, bool withMetal = true) =>
        new Scanner(phantom, new ScanSettings { Geometry = geometry ?? Fan(phantom), Scatter = 0 }).Measure(0, withMetal);

    public static MeasuredScan Scan(ScanProtocol protocol, params Sinogram[] parts) =>
        new(protocol with { Slices = parts.Length / protocol.BinCount }, (slice, bin) => parts[slice * protocol.BinCount + bin].Clone());

    public static ScanReconstructor Through(this MeasuredScan scan, string? pipeline, params (string Name, string Value)[] options) =>
        new(scan, pipeline is null ? null : PipelineCatalog.Create(pipeline, options.Select(option => KeyValuePair.Create(option.Name, option.Value))), new MetalDetector());

    /// <summary>The slices of one part, which for a scan in three dimensions are all.</summary>
    public static ReconstructedSlice[] Part(this ScanReconstructor reconstructor, int part = 0, WorkLoop? loop = null)
    {
        var slices = new ReconstructedSlice[reconstructor.Protocol.SlicesPerPart];
        reconstructor.Reconstruct(
            part, loop ?? WorkLoops.OnAllCores, (slice, made) => slices[slice % slices.Length] = made);
        return slices;
    }

    public static ReconstructedSlice Reconstruct(this ScanReconstructor reconstructor, int slice) =>
        reconstructor.Part(slice / reconstructor.Protocol.SlicesPerPart)[slice % reconstructor.Protocol.SlicesPerPart];

    public static Image Hu(this MeasuredScan scan, string? pipeline = null, params (string Name, string Value)[] options) => scan.Through(pipeline, options).Reconstruct(0).Result.Hu;

    /// <summary>The pixels within a radius of a point.</summary>
    public static float[] Disc(this Image image, double radiusMm, double xMm = 0, double yMm = 0) =>
        [.. image.Pixels.Where((_, i) => double.Hypot(image.Grid.XMm(i % image.Width) - xMm, image.Grid.YMm(i / image.Width) - yMm) < radiusMm)];

    public static double Rms(this IEnumerable<float> values) => Math.Sqrt(values.Average(value => (double)value * value));
}
