using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Tomography;

namespace MarNode.Benchmarks.Papers;

internal static class Pipelines
{
    /// <summary>A pipeline with its options as name, value, name, value.</summary>
    public static Pipeline Create(string name, params string[] options) => PipelineCatalog.Create(name, options.Chunk(2).Select(pair => KeyValuePair.Create(pair[0], pair[1])));

    public static SliceMetal Detect(CtSlice slice)
    {
        var detector = new MetalDetector();
        return detector.Combine([detector.Examine(slice)], sliceSpacingMm: 2).Slices[0];
    }

    /// <summary>All slices of a scan through a pipeline, or by plain FBP.</summary>
    public static SliceCorrection[] Reconstruct(
        MeasuredScan scan, Pipeline? pipeline, double thresholdHu = MetalDetector.DefaultThresholdHu)
    {
        var reconstructor = new ScanReconstructor(scan, pipeline, new MetalDetector(thresholdHu));
        var slices = new SliceCorrection[scan.Protocol.Slices];
        for (var part = 0; part < scan.Protocol.Parts; part++)
        {
            reconstructor.Reconstruct(part, WorkLoops.OnAllCores, (slice, made) => slices[slice] = made.Result);
        }

        return slices;
    }

    public static Image Correct(Image hu, string name, params string[] options) =>
        Create(name, options).ForImages!.Correct(new CtSlice(hu), Detect(new CtSlice(hu))).Hu;
}
