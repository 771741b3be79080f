using MarNode.Correction;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>All that a commissioning found.</summary>
internal sealed record Report(
    IReadOnlyList<string> Scans, IReadOnlyList<Pipeline> Pipelines, IReadOnlyList<CaseResult> Cases)
{
    public const string HtmlName = "report.html", CsvName = "measures.csv";

    public bool IsPhantom { get; init; }

    public bool IsExtendedScale { get; init; }

    public double ThresholdHu { get; init; }

    public int Seed { get; init; }

    /// <summary>The names of a case's readings.</summary>
    public string[] Images => ["scan", .. Pipelines.Select(pipeline => pipeline.Name)];

    public FigureTable Medians => new(
        ["image"],
        [.. Measure.OfCommissioning.Select(measure => (measure.Title, measure.Format))],
        [.. Images.Select((name, reading) =>
            (new[] { name }, Measure.OfCommissioning.Select((_, column) => Median(Cases, reading, column))
                .ToArray()))]);

    public FigureTable ByCase => new(
        ["case", "kind", "image"],
        [.. Measure.OfCommissioning.Select(measure => (measure.Name, measure.Format))],
        [.. Cases.SelectMany(one =>
            Images.Zip(one.Readings, (name, reading) => (new[] { $"{one.Number}", one.Kind, name }, reading.Values)))]);

    public static double Median(IEnumerable<CaseResult> cases, int reading, int column) =>
        cases.Select(one => one.Readings[reading].Values[column]).Median();
}
