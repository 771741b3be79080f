using System.Globalization;

namespace MarNode.TestSupport;

/// <summary>A table that the program wrote as CSV, column by column. No cell may be quoted.</summary>
public sealed class CsvColumns(string path)
{
    private readonly string[][] _lines = Array.ConvertAll(File.ReadAllLines(path), line => line.Split(','));

    /// <summary>An empty cell is NaN.</summary>
    public double[] this[string name] => Array.ConvertAll(Text(name), cell => cell is "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture));

    /// <summary>The scores of a set with the folders scan and truth, the mean last. It fails if padding or a slice without metal or streaks was changed.</summary>
    public static async Task<CsvColumns> ScoreAsync(string set, params string[] arguments)
    {
        using var folder = new TempFolder();
        string[] evaluate = ["evaluate", Path.Combine(set, "scan"), .. arguments, "--truth", Path.Combine(set, "truth"), "--scores", "--csv", folder["scores.csv"]];
        (await ProcessResult.MarNodeAsync(evaluate)).Succeeded();
        return new CsvColumns(folder["scores.csv"]);
    }

    public string[] Text(string name) => Array.ConvertAll(_lines[1..], line => line[Array.IndexOf(_lines[0], name)]);
}
