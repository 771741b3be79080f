using MarNode.Validation.Scoring;
using static System.FormattableString;

namespace MarNode.Validation.Commissioning;

/// <summary>How a report differs from the earlier one whose cases it repeats.</summary>
/// <param name="Earlier">That one.</param>
/// <param name="Changes">A sentence for each. None means that nothing has changed.</param>
internal sealed record Constancy(ReportRecord Earlier, string[] Changes)
{
    /// <summary>
    /// A median has changed if it moves by this share of the way from the ideal to our tolerance, or to itself if
    /// that is further. Another processor's rounding moves it less.
    /// </summary>
    public const double NoticedShare = 0.1;

    public string Summary =>
        Invariant($"Against the report of {Earlier.Date:yyyy-MM-dd}, by MarNode {Earlier.Release}: {Count}.");

    private string Count => Changes.Length switch { 0 => "no change", 1 => "1 change", var count => $"{count} changes" };

    public static Constancy Of(ReportRecord earlier, Report report)
    {
        var now = ReportRecord.Of(report);
        var settings =
            from pipeline in now.Settings
            where earlier.Settings.GetValueOrDefault(pipeline.Key) != pipeline.Value
            select earlier.Settings.TryGetValue(pipeline.Key, out var was)
                ? $"{pipeline.Key} ran as \"{was}\", and now as \"{pipeline.Value}\"."
                : $"{pipeline.Key} was not in the earlier report, so nothing says that it is unchanged.";
        var figures =
            from image in report.Images
            from kind in report.Kinds
            from criterion in Criterion.All
            let was = Median(earlier, kind, image, criterion)
            let value = Median(now, kind, image, criterion)
            let tolerance = report.Tolerances.For(criterion, kind)
            let room = Math.Abs((criterion.Default.Max ?? criterion.Default.Min!.Value) - criterion.Ideal)
            where double.IsFinite(was) && !(Math.Abs(value - was) <= NoticedShare * Math.Max(room, Math.Abs(was - criterion.Ideal)))
            let fails = tolerance.IsBrokenBy(value)
            let verdict = fails == tolerance.IsBrokenBy(was) ? "" : $", and now {(fails ? "fails" : "passes")}"
            select $"{(image == Report.Unchanged ? "The scan itself" : image)}, {kind}: {criterion.Title} went "
                + $"from {Text(was, criterion)} to {Text(value, criterion)}{verdict}.";
        return new Constancy(earlier, [.. settings, .. figures]);
    }

    private static string Text(double value, Criterion criterion) => FigureTable.Number(value, criterion.Measure.Format, "–");

    private static double Median(ReportRecord record, string kind, string image, Criterion criterion) => record.Cases
        .Where(one => one.Plan.Kind == kind)
        .Select(one => one.Figures.GetValueOrDefault(image) ?? [])
        .Select(figures => figures.GetValueOrDefault(criterion.Measure.Name, double.NaN))
        .Median();
}
