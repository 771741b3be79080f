using System.Collections.Concurrent;
using MarNode.Correction;
using MarNode.Imaging.Pictures;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Evaluating;

/// <summary>The scores of each case with metal. With no correction to rate, the scan stands for its own.</summary>
internal sealed class ScoreSheet
{
    /// <summary>A slice without metal whose scan lies this near its truth has no streaks, and may change by that much.</summary>
    private const float StreaklessHu = 1, HarmlessHu = 3;

    private static readonly (string Name, string Format)[] FindingColumns =
        [("findings", "0"), ("kept", "0.00"), ("lost%", "0")];

    private readonly ConcurrentDictionary<string, bool> _faults = [];
    private readonly PlantedFindings? _planted;
    private readonly ScoredCase[] _cases;

    public ScoreSheet(
        CaseSet set, PlantedFindings? planted, bool withPictures, Action<int, int> progress, CancellationToken stop)
    {
        _planted = planted;
        Labels = set.ResultLabels is [] ? [set.Scans.Label] : set.ResultLabels;
        var (cases, done) = (set.Scans.Cases, 0);
        _cases = [.. WorkLoops.On(Environment.ProcessorCount, stop).Make(cases.Count, index =>
        {
            var scored = Score(set, cases[index], withPictures, stop);
            progress(Interlocked.Increment(ref done), cases.Count);
            return scored;
        }).Where(scored => scored.Slices.Count > 0)];
        if (_cases.Length == 0)
        {
            throw new UnsuitableInputException($"'{set.Scans.Label}' holds no metal, so there is nothing to score.");
        }
    }

    public string[] Labels { get; }

    /// <summary>Results that are missing, or that changed what no correction may change.</summary>
    public string[] Faults => [.. _faults.Keys.Order(StringComparer.Ordinal)];

    /// <summary>For each result, a row for each case and one for their mean, which has the findings of all.</summary>
    public FigureTable ByCase => new(
        ["image", "case"],
        [.. Measure.OfCases.Select(one => (one.Name, one.Format)), .. _planted is null ? [] : FindingColumns],
        [.. from result in Labels.Index()
            from cases in _cases.Select(one => (one.Name, All: new[] { one })).Append((Name: "mean", All: _cases))
            let means =
                Measure.OfCases.Select((_, column) => cases.All.Select(one => one.Mean(result.Index, column)).Mean())
            let kept = _planted is null ? [] : Summary(FindingsOf(cases.All, result.Index))
            select (new[] { result.Item, cases.Name }, means.Concat(kept).ToArray())]);

    public FigureTable ByKindOfFinding => new(
        ["image", "kind"],
        FindingColumns,
        [.. from result in Labels.Index()
            from kind in FindingsOf(_cases, result.Index).GroupBy(one => one.Kind)
                .OrderBy(kind => kind.Key, StringComparer.Ordinal)
            select (new[] { result.Item, kind.Key }, Summary(kind))]);

    /// <summary>A row for each case, with its slice of most metal: the scan, the results and the truth.</summary>
    public byte[] Draw(HuWindow window) =>
        SlicePng.Sheet([.. _cases.Select(one => Array.ConvertAll(one.Picture, hu => (hu, window)))]);

    private static IEnumerable<KeptFinding> FindingsOf(ScoredCase[] cases, int result) =>
        cases.SelectMany(one => one.Findings).Where(finding => finding.Result == result);

    private static double[] Summary(IEnumerable<KeptFinding> findings)
    {
        var kept = findings.Select(finding => finding.Share).ToArray();
        return [kept.Count(double.IsFinite), kept.Median(), kept.PercentWhere(share => share < Finding.LostBelow)];
    }

    private ScoredCase Score(CaseSet set, Case of, bool withPicture, CancellationToken cancellation)
    {
        // A simulation paints the implants into its truth. A real scan without them does not show where they were.
        var grid = of.Slices[0].ReadPixels().Hu.Grid;
        var isPainted = Enumerable.Range(0, of.Slices.Count)
            .Any(index => !Reference.PaintedImplants(set.Truths!.ReadRequired(of, index, set.Scans, grid).Hu).IsEmpty);
        var (scored, mostMetal) = (new ScoredCase(of.Name, [], [], []), 0);
        for (var index = 0; index < of.Slices.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var slice = set.Read(of, index);
            var implant = isPainted ? Reference.PaintedImplants(slice.Truth!.Hu) : set.MetalOf(of)[index].ToMask();
            var results = Checked(set, of, index, slice, hasMetal: !implant.IsEmpty);
            if (implant.IsEmpty)
            {
                continue;
            }

            var truth = new Reference(slice.Truth!, implant);
            scored.Slices.Add([.. results.Select(hu => Scores.Of(truth, slice.Scan.Hu, hu).Take(Measure.OfCases))]);
            if (_planted?.TwinOf(of, index) is { } twin)
            {
                var again = _planted.Set.Read(twin, 0);
                var seen = Checked(_planted.Set, twin, 0, again, hasMetal: true);
                scored.Findings.AddRange(_planted.Rate(of, truth, results, again.Truth!.Hu, seen));
            }

            if (withPicture && implant.Count > mostMetal)
            {
                scored = scored with { Picture = [slice.Scan.Hu, .. results, truth.Hu] };
                mostMetal = implant.Count;
            }
        }

        return scored;
    }

    /// <summary>The results, with the scan in place of a missing one. Their faults are noted.</summary>
    private Image[] Checked(CaseSet set, Case of, int index, ComparedSlice slice, bool hasMetal)
    {
        foreach (var (folder, result) in set.Corrected.Zip(slice.Results))
        {
            if (Fault(folder.Find(of, set.Scans), slice, result, hasMetal) is { } fault)
            {
                _faults[$"In '{folder.Label}', slice {index + 1} of {of.Name} {fault}."] = true;
            }
        }

        return [.. slice.Results.DefaultIfEmpty().Select(result => (result ?? slice.Scan).Hu)];
    }

    private static string? Fault(Case? corrected, ComparedSlice slice, CtSlice? result, bool hasMetal)
    {
        if (result is null)
        {
            // A series without metal is not written at all, but one with metal is written whole.
            return hasMetal || corrected is not null ? "is missing, and counts as uncorrected" : null;
        }

        if (corrected!.IsFromProjections)
        {
            return null;
        }

        var (scan, change) = (slice.Scan, result.Hu - slice.Scan.Hu);
        var flesh = scan.Hu.Where(hu => hu > -500);
        return !hasMetal && change.In(flesh).Rms() > HarmlessHu && (scan.Hu - slice.Truth!.Hu).In(flesh).Rms() < StreaklessHu
            ? $"has neither metal nor streaks, but was changed by over {HarmlessHu} HU RMS"
            : scan.Padding?.And(change.Where(hu => hu != 0)).IsEmpty == false ? "has changed padding" : null;
    }

    /// <summary>The figures are by slice with metal, then by result, then by measure.</summary>
    private sealed record ScoredCase(string Name, List<double[][]> Slices, List<KeptFinding> Findings, Image[] Picture)
    {
        public double Mean(int result, int measure) => Slices.Select(slice => slice[result][measure]).Mean();
    }
}
