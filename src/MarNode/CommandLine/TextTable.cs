using MarNode.CommandLine.Images;
using MarNode.Validation;
using Spectre.Console;

namespace MarNode.CommandLine;

internal static class TextTable
{
    public static string ToText(this FigureTable figures) => Of(
        figures.Header,
        figures.Rows.Select(row => row.Labels.Concat(
            row.Figures.Zip(figures.Columns, (value, column) => FigureTable.Number(value, column.Format, "-")))),
        figures.Labels.Count);

    /// <summary>
    /// Plain columns that never wrap, so that a script can read them too. The first few are labels, and stand to the
    /// left.
    /// </summary>
    public static string Of(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows, int labels)
    {
        var table = new Table().NoBorder().AddColumns([.. header.Select((name, column) =>
            new TableColumn(new Text(name)).PadRight(2).Alignment(column < labels ? Justify.Left : Justify.Right))]);
        foreach (var cells in rows)
        {
            table.AddRow(cells.Select(cell => new Text(Terminal.Printable(cell))));
        }

        using var text = new StringWriter();
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Ansi = AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            Out = new AnsiConsoleOutput(text),
        });
        console.Profile.Width = short.MaxValue;
        console.Write(table);
        return string.Join('\n', text.ToString().TrimEnd().Split('\n').Select(line => line.TrimEnd()));
    }
}
