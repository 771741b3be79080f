using MarNode.CommandLine.Images;
using MarNode.Validation;
using Spectre.Console;

namespace MarNode.CommandLine;

internal static class TextTable
{
    /// <summary>Plain columns that never wrap, so that a script can read them too.</summary>
    public static string ToText(this FigureTable figures)
    {
        var table = new Table().NoBorder().AddColumns([.. figures.Header.Select((name, column) =>
            new TableColumn(new Text(name)).PadRight(2)
                .Alignment(column < figures.Labels.Count ? Justify.Left : Justify.Right))]);
        foreach (var (labels, values) in figures.Rows)
        {
            var numbers = values.Zip(figures.Columns, (value, column) => FigureTable.Number(value, column.Format, "-"));
            table.AddRow(labels.Select(Terminal.Printable).Concat(numbers).Select(cell => new Text(cell)));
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
