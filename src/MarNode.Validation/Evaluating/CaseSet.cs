using System.Collections.Concurrent;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;

namespace MarNode.Validation.Evaluating;

/// <summary>One position in every series that is compared. A result that is missing is null.</summary>
internal sealed record ComparedSlice(CtSlice Scan, CtSlice? Truth, CtSlice?[] Results);

/// <summary>
/// Scans with their truths and their corrections: first those in folders, then those of pipelines. Only one position of
/// a case, with its neighbours, is in memory at a time. It may serve many threads.
/// </summary>
internal sealed record CaseSet(
    CaseFolder Scans,
    CaseFolder? Truths,
    IReadOnlyList<CaseFolder> Corrected,
    IReadOnlyList<(string Label, ImagePipeline Pipeline)> Pipelines,
    MetalDetector Detector)
{
    private readonly ConcurrentDictionary<Case, (IReadOnlyList<SourceSlice> Sources, StackMetal Metal)[]> _stacks = [];
    private readonly ConcurrentDictionary<Case, SliceTask[][]> _inWork = [];

    public string[] ResultLabels =>
        [.. Corrected.Select(folder => folder.Label), .. Pipelines.Select(one => one.Label)];

    public IReadOnlyList<SliceMetal> MetalOf(Case of) => [.. StacksOf(of).SelectMany(stack => stack.Metal.Slices)];

    /// <summary>Reading a case's positions in their order is quickest.</summary>
    public ComparedSlice Read(Case of, int index)
    {
        var scan = of.Slices[index].ReadPixels();
        var tasks = _inWork.GetOrAdd(of, _ => [.. Pipelines.Select(one => SliceTask.Of(StacksOf(of), one.Pipeline))]);
        if (index == of.Slices.Count - 1)
        {
            _inWork.TryRemove(of, out _);
        }

        return new ComparedSlice(scan, Truths?.ReadRequired(of, index, Scans, scan.Hu.Grid),
        [
            .. Corrected.Select(folder => folder.Read(of, index, Scans, scan.Hu.Grid)),
            .. tasks.AsParallel().AsOrdered().Select(slices => scan with { Hu = slices[index].Correct(scan).Stored(scan) }),
        ]);
    }

    private (IReadOnlyList<SourceSlice> Sources, StackMetal Metal)[] StacksOf(Case of) =>
        _stacks.GetOrAdd(of, _ => SeriesReading.Stacks(of.Slices, Detector));
}
