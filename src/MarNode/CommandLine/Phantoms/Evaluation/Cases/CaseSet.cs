using System.Collections.Concurrent;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.CommandLine.Phantoms.Evaluation.Cases;

/// <summary>Scans with their truths, and their corrections: first those in folders, then those of pipelines. It may serve many threads.</summary>
internal sealed class CaseSet(CaseFolder scans, CaseFolder truths, IReadOnlyList<CaseFolder> corrected, IReadOnlyList<Pipeline> pipelines, MetalDetector detector)
{
    private readonly ConcurrentDictionary<Case, IReadOnlyList<SliceMetal>> _metal = [];
    private readonly ConcurrentDictionary<Case, bool> _painted = [];
    private readonly ConcurrentDictionary<string, bool> _faults = [];

    public CaseFolder Scans => scans;

    /// <summary>Results that are missing, or that changed what no correction may change.</summary>
    public IEnumerable<string> Faults => _faults.Keys.Order(StringComparer.Ordinal);

    /// <summary>With no correction to rate, the scan stands for its own.</summary>
    public (Image Scan, Reference Truth, Image[] Results) Read(Case of, int index)
    {
        var scan = of.Slices[index].ReadPixels();
        var truth = truths.ReadRequired(of, index, scans, scan.Hu.Grid);
        var implant = IsPainted(of, scan.Hu.Grid) ? Reference.PaintedImplants(truth.Hu) : MetalOf(of)[index].ToMask();
        Image[] results =
        [
            .. corrected.Select(folder => Checked(folder, folder.Read(of, index, scans, scan.Hu.Grid)?.Hu)),
            .. pipelines.Select(pipeline => pipeline.Correct(scan, MetalOf(of)[index]).Stored(scan)),
        ];
        return (scan.Hu, new Reference(truth, implant), results.Length > 0 ? results : [scan.Hu]);

        Image Checked(CaseFolder folder, Image? result)
        {
            // A series without metal is not written at all, but one with metal is written whole.
            var isDue = !implant.IsEmpty || folder.Find(of, scans) is not null;
            var fault = result switch
            {
                null => isDue ? "is missing, and counts as uncorrected" : null,
                _ when folder.Find(of, scans)!.IsFromProjections => null,
                _ => Trespass(scan, result, implant),
            };
            if (fault is not null)
            {
                _faults[$"In '{folder.Label}', slice {index + 1} of {of.Name} {fault}."] = true;
            }

            return result ?? scan.Hu;
        }
    }

    private static string? Trespass(CtSlice scan, Image result, Mask implant)
    {
        var changed = (result - scan.Hu).Where(change => change != 0);
        if (implant.IsEmpty && !changed.IsEmpty)
        {
            return "has no metal, but was changed";
        }

        return scan.Padding?.And(changed).IsEmpty == false ? "has changed padding" : null;
    }

    /// <summary>A simulation paints the implants into its truth. A real scan without them does not show where they were.</summary>
    private bool IsPainted(Case of, ImageGrid grid) => _painted.GetOrAdd(
        of, _ => Enumerable.Range(0, of.Slices.Count).Any(index => !Reference.PaintedImplants(truths.ReadRequired(of, index, scans, grid).Hu).IsEmpty));

    private IReadOnlyList<SliceMetal> MetalOf(Case of) => _metal.GetOrAdd(of, _ => SliceStack.FindMetal(of.Slices, detector));
}
