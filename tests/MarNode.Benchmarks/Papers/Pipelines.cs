using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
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

    public static Image Correct(Image hu, string name, params string[] options) => Create(name, options).Correct(new CtSlice(hu), Detect(new CtSlice(hu))).Hu;
}
