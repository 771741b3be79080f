using System.Collections.Concurrent;
using MarNode.Correction;
using MarNode.Correction.Detection;

namespace MarNode.Validation.Evaluating;

/// <summary>One position in every series that is compared. A result that is missing is null.</summary>
internal sealed record ComparedSlice(CtSlice Scan, CtSlice? Truth, CtSlice?[] Results);

/// <summary>
/// Scans with their truths and their corrections: first those in folders, then those of pipelines. Only one position of
/// a case is in memory at a time. It may serve many threads.
/// </summary>
internal sealed record CaseSet(
    CaseFolder Scans,
    CaseFolder? Truths,
    IReadOnlyList<CaseFolder> Corrected,
    IReadOnlyList<(string Label, ImagePipeline Pipeline)> Pipelines,
    MetalDetector Detector)
{
    private readonly ConcurrentDictionary<Case, IReadOnlyList<SliceMetal>> _metal = [];

    public string[] ResultLabels =>
        [.. Corrected.Select(folder => folder.Label), .. Pipelines.Select(one => one.Label)];

    public IReadOnlyList<SliceMetal> MetalOf(Case of) =>
        _metal.GetOrAdd(of, _ => SeriesReading.FindMetal(of.Slices, Detector));

    public ComparedSlice Read(Case of, int index)
    {
        var scan = of.Slices[index].ReadPixels();
        var metal = Pipelines.Count > 0 ? MetalOf(of)[index] : null;
        return new ComparedSlice(scan, Truths?.ReadRequired(of, index, Scans, scan.Hu.Grid),
        [
            .. Corrected.Select(folder => folder.Read(of, index, Scans, scan.Hu.Grid)),
            .. Pipelines.AsParallel().AsOrdered().Select(one => scan with { Hu = one.Pipeline.Stored(scan, metal!) }),
        ]);
    }
}
