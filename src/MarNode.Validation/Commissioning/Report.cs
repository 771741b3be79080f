using MarNode.Correction;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>All that a commissioning found.</summary>
internal sealed record Report(
    IReadOnlyList<string> Scans, IReadOnlyList<Pipeline> Pipelines, IReadOnlyList<CaseResult> Cases, Tolerances Tolerances)
{
    public const string HtmlName = "report.html", CsvName = "measures.csv", Unchanged = "scan";

    /// <summary>A case counts as made worse if its error grows by more than this, which rounding cannot cause.</summary>
    public const double WorseAbove = 1.02;

    /// <summary>The reading whose verdict is the command's: the first pipeline's, or 0 for the unchanged scan.</summary>
    public int Judged { get; init; } = 1;

    /// <summary>A sentence for each kind of implant that has no cases.</summary>
    public IReadOnlyList<string> LeftOut { get; init; } = [];

    /// <summary>Null unless it repeats an earlier report.</summary>
    public Constancy? Constancy { get; init; }

    public bool IsExtendedScale { get; init; }

    public double ThresholdHu { get; init; }

    public int Seed { get; init; }

    public bool IsPhantom => Cases[0].Kind == CasePlan.Phantom;

    /// <summary>The names of a case's readings.</summary>
    public string[] Images => [Unchanged, .. Pipelines.Select(pipeline => pipeline.Name)];

    public string[] Kinds => [.. Cases.Select(one => one.Kind).Distinct()];

    /// <summary>Each kind of implant for which the judged reading fails, with the reasons.</summary>
    public (string Kind, string[] Reasons)[] Failures =>
        [.. Kinds.Select(kind => (kind, Reasons: Faults(kind, Judged))).Where(one => one.Reasons.Length > 0)];

    public FigureTable ByCase => new(
        ["case", "kind", "image"],
        [.. Criterion.All.Select(criterion => (criterion.Measure.Name, criterion.Measure.Format))],
        [.. Cases.SelectMany(one =>
            Images.Zip(one.Readings, (name, reading) => (new[] { $"{one.Number}", one.Kind, name }, reading.Values)))]);

    public double Median(string kind, int reading, int column) =>
        Of(kind).Select(one => one.Readings[reading].Values[column]).Median();

    public IEnumerable<CaseResult> Of(string kind) => Cases.Where(one => one.Kind == kind);

    /// <summary>
    /// Why a reading fails for a kind of implant: the medians out of tolerance, and the cases that it made worse. None
    /// is a pass.
    /// </summary>
    public string[] Faults(string kind, int reading) =>
    [
        .. from column in Criterion.All.Index()
           let median = Median(kind, reading, column.Index)
           let tolerance = Tolerances.For(column.Item, kind)
           where tolerance.IsBrokenBy(median)
           select $"{column.Item.Title}: {FigureTable.Number(median, Math.Abs(median) < 10 ? "0.###" : "0.#", "")}, and should be {tolerance}",
        .. Of(kind).Where(one => one.ErrorLeft(reading) > WorseAbove)
            .Select(one => $"Case {one.Number} is worse than its scan"),
    ];
}
