using MarNode.Validation.Scoring;

namespace MarNode.CommandLine.Phantoms.Evaluation.Cases;

internal static class ScoreTables
{
    private static readonly (string Name, string Format)[] ScoreColumns =
        [("error", "0.000"), ("near", "0.000"), ("bone", "0.000"), ("ssim", "0.000"), ("harm%", "0.000"), ("metal%", "0.000")];

    private static readonly (string Name, string Format)[] FindingColumns = [("findings", "0"), ("kept", "0.00"), ("lost%", "0")];

    /// <summary>For each result, a row for each case and one for their mean. The findings of that last row are those of all cases.</summary>
    public static TextTable ByCase(IReadOnlyList<string> results, IReadOnlyList<ScoredCase> cases, bool withFindings)
    {
        var table = new TextTable(["image", "case"], withFindings ? [.. ScoreColumns, .. FindingColumns] : ScoreColumns);
        foreach (var (result, label) in results.Index())
        {
            foreach (var (name, group) in cases.Select(one => (one.Name, (IReadOnlyList<ScoredCase>)[one])).Append(("mean", cases)))
            {
                var (error, near, bone, ssim, harm, metal) = Scores.Mean([.. group.Select(one => one.Results[result])]);
                var kept = Summary(FindingsOf(group, result).Select(finding => finding.Kept));
                table.Add([label, name], [error, near, bone, ssim, harm, metal, .. withFindings ? kept : []]);
            }
        }

        return table;
    }

    public static TextTable ByKind(IReadOnlyList<string> results, IReadOnlyList<ScoredCase> cases)
    {
        var table = new TextTable(["image", "kind"], FindingColumns);
        foreach (var (result, label) in results.Index())
        {
            foreach (var kind in FindingsOf(cases, result).GroupBy(finding => finding.Kind, finding => finding.Kept).OrderBy(kind => kind.Key, StringComparer.Ordinal))
            {
                table.Add([label, kind.Key], Summary(kind));
            }
        }

        return table;
    }

    private static IEnumerable<(int Result, string Kind, double Kept)> FindingsOf(IEnumerable<ScoredCase> cases, int result) =>
        cases.SelectMany(one => one.Findings).Where(finding => finding.Result == result);

    private static double[] Summary(IEnumerable<double> kept) => [kept.Count(double.IsFinite), kept.Median(), kept.PercentWhere(share => share < Finding.LostBelow)];
}
