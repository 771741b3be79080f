using System.Globalization;
using MarNode.CommandLine.Images;

namespace MarNode.CommandLine;

/// <summary>Rows of labels and figures, for a terminal or a spreadsheet. NaN is a figure that could not be taken.</summary>
internal sealed class TextTable(IReadOnlyList<string> labels, IReadOnlyList<(string Name, string Format)> figures)
{
    private readonly List<(string[] Labels, double[] Figures)> _rows = [];

    public void Add(IEnumerable<string> rowLabels, IEnumerable<double> rowFigures) => _rows.Add(([.. rowLabels], [.. rowFigures]));

    public string ToText()
    {
        var lines = Cells((figure, format) => double.IsNaN(figure) ? "-" : Number(figure, format), Terminal.Printable);
        var widths = Enumerable.Range(0, lines[0].Length).Select(column => lines.Max(line => line[column].Length)).ToArray();
        return string.Join('\n', lines.Select(line => string.Join("  ", line.Select(Pad))));

        string Pad(string cell, int column) => column < labels.Count ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
    }

    public string ToCsv() =>
        string.Concat(Cells((figure, _) => double.IsNaN(figure) ? "" : Number(figure, "0.######"), CsvText).Select(line => $"{string.Join(',', line)}\n"));

    private static string Number(double figure, string format) => double.IsInfinity(figure) ? (figure > 0 ? "inf" : "-inf") : figure.ToString(format, CultureInfo.InvariantCulture);

    /// <summary>A spreadsheet would run a name that starts like a formula.</summary>
    private static string CsvText(string text)
    {
        var inert = Terminal.Printable(text is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text);
        return inert.AsSpan().ContainsAny(",\"") ? $"\"{inert.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : inert;
    }

    private string[][] Cells(Func<double, string, string> number, Func<string, string> text) =>
    [
        [.. labels, .. figures.Select(figure => figure.Name)],
        .. _rows.Select(row => (string[])[.. row.Labels.Select(text), .. row.Figures.Zip(figures, (value, figure) => number(value, figure.Format))]),
    ];
}
