using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace MarNode.Validation;

/// <summary>Rows of labels and figures. NaN is a figure that could not be taken.</summary>
internal sealed record FigureTable(
    IReadOnlyList<string> Labels,
    IReadOnlyList<(string Name, string Format)> Columns,
    IReadOnlyList<(string[] Labels, double[] Figures)> Rows)
{
    public IEnumerable<string> Header => Labels.Concat(Columns.Select(column => column.Name));

    public static string Number(double figure, string format, string missing) => figure switch
    {
        double.NaN => missing,
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        _ => figure.ToString(format, CultureInfo.InvariantCulture),
    };

    public void SaveCsv(string path)
    {
        using var csv =
            new CsvWriter(File.CreateText(path), new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" });
        var rows =
            Rows.Select(row => row.Labels.Select(Inert).Concat(row.Figures.Select(one => Number(one, "0.######", ""))));
        foreach (var cells in rows.Prepend(Header))
        {
            cells.ToList().ForEach(csv.WriteField);
            csv.NextRecord();
        }
    }

    /// <summary>A spreadsheet would run a name that starts like a formula.</summary>
    private static string Inert(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;
}
