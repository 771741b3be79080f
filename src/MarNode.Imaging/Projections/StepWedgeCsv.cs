using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;

namespace MarNode.Imaging.Projections;

/// <summary>Step-wedge measurements as a spreadsheet saves them: a column of thicknesses for each material, and one of counts for each bin.</summary>
public static partial class StepWedgeCsv
{
    internal const int HighestChannel = 8191;

    private const string Subject = "step-wedge table";
    private const string ExampleHeader = "pmma_mm,aluminium_mm,low_counts,high_counts";
    private const int MostTitleLines = 50;

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    private static readonly Dictionary<string, string> Aliases = new()
    {
        ["acrylic"] = "pmma",
        ["al"] = "aluminium",
        ["aluminum"] = "aluminium",
        ["cu"] = "copper",
        ["ti"] = "titanium",
    };

    /// <param name="path">The file.</param>
    /// <param name="materials">Those that a column may name.</param>
    /// <exception cref="ProjectionDataException">The table cannot be read with certainty.</exception>
    public static StepWedge Read(string path, IReadOnlyList<AttenuationCurve> materials)
    {
        var text = TextFile.Read(path, Subject, TextFile.MaxTableBytes);
        var header = Delimiters.SelectMany(delimiter => Headers(text, delimiter, materials)).MinBy(found => found.Line)
            ?? throw new ProjectionDataException(
                $"The {Subject} has no header like {ExampleHeader}, with one column for each of two materials and two bins.\nThe materials are {string.Join(", ", materials.Select(material => material.Name))}.");
        var rows = Rows(text, header.Delimiter).Where(row => row.Number > header.Line).ToArray();
        if (Array.Find(rows, row => row.Cells.Any(cell => cell.AsSpan().ContainsAny('\r', '\n'))) is { } broken)
        {
            // An open quote would swallow the rows after it.
            throw new ProjectionDataException(
                $"The {Subject} has a line break in a cell by line {broken.Number}. Remove it, or close the quote.");
        }

        rows = Array.FindAll(rows, row => row.Cells.Any(cell => cell.Length > 0)
            && !row.Cells[0].StartsWith('#') && !row.Cells.SequenceEqual(header.Cells));
        var numbers = new SpreadsheetNumbers([.. rows.SelectMany(row => header.Columns.Select(column => Cell(row.Cells, column)))]);
        return new StepWedge(header.First, header.Second, [.. rows.Select(row => ReadRow(row.Number, row.Cells, header, numbers))])
        {
            Channels = header.Channel is { } column ? [.. rows.Select(row => ReadChannel(row.Number, Cell(row.Cells, (column, 1))))] : null,
        };
    }

    public static void Write(string path, StepWedge wedge)
    {
        using var csv =
            new CsvWriter(File.CreateText(path), new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" });
        object?[] header =
            [$"{wedge.First.Name}_mm", $"{wedge.Second.Name}_mm", "low_counts", "high_counts", "channel"];
        var rows = wedge.Rows.Select((row, index) =>
            new object?[] { row.FirstMm, row.SecondMm, Count(row.Low), Count(row.High), wedge.Channels?[index] });
        foreach (var cells in rows.Prepend(header))
        {
            Array.ForEach(cells[..(wedge.Channels is null ? 4 : 5)], cell => csv.WriteField(cell));
            csv.NextRecord();
        }

        static string Count(double count) => count.ToString("G9", CultureInfo.InvariantCulture);
    }

    private static int ReadChannel(int line, string cell) =>
        new SpreadsheetNumbers([]).Readings(cell).Where(double.IsInteger).DefaultIfEmpty(-1).Min() is >= 0 and <= HighestChannel and var channel
            ? (int)channel
            : throw new ProjectionDataException($"Line {line} of the {Subject} has {Excerpt.Of(cell)} for its channel. Give a whole number from 0 to {HighestChannel}.");

    private static (double, double, double, double) ReadRow(
        int line, string[] cells, WedgeHeader header, SpreadsheetNumbers numbers)
    {
        if (cells.Skip(header.Cells.Length).Any(cell => cell.Length > 0))
        {
            throw new ProjectionDataException($"Line {line} of the {Subject} has more cells than the header. If its numbers hold commas, save it with semicolons or quotes.");
        }

        var values = Array.ConvertAll(header.Columns, column =>
        {
            var cell = Cell(cells, column);
            var place = $"Line {line} of the {Subject} has {Excerpt.Of(cell)} under {Excerpt.Of(header.Cells[column.Index])}";
            return numbers.Readings(cell) switch
            {
                [>= 0 and var value] => value * column.Scale,
                [var a, var b] => throw new ProjectionDataException($"{place}, which may be {a} or {b}. Save it without thousands separators, or with a fourth decimal."),
                _ => throw new ProjectionDataException(
                    $"{place}. Give a number that is not negative, or remove the line.{TextFile.Advice(cell)}"),
            };
        });
        return (values[0], values[1], values[2], values[3]);
    }

    /// <summary>A cell's text, without its column's unit if it repeats that.</summary>
    private static string Cell(string[] cells, (int Index, double Scale) column) =>
        (cells.ElementAtOrDefault(column.Index) ?? "").Replace(column.Scale == 1 ? "mm" : "cm", "", StringComparison.OrdinalIgnoreCase).Trim();

    private static IEnumerable<CsvRow> Rows(string text, string delimiter)
    {
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim,
        });
        while (parser.Read())
        {
            yield return new(parser.RawRow, [.. parser.Record!.Select(cell => cell.Trim().Trim('\u200B', '\uFEFF'))]);
        }
    }

    private static IEnumerable<WedgeHeader> Headers(
        string text, string delimiter, IReadOnlyList<AttenuationCurve> materials)
    {
        var rows = Rows(text, delimiter).Take(MostTitleLines).Append(new(0, [])).ToArray();
        return rows.Zip(rows[1..], (row, next) => WedgeHeader.Of(row, next, delimiter, materials)).OfType<WedgeHeader>()
            .Take(1);
    }

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex WordBreak();

    [GeneratedRegex(@"(?<![a-z])(in(?!\s*[mc]m)|inch|inches|[uµμ]?m|g/cm)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex OtherUnit();

    private sealed record CsvRow(int Number, string[] Cells);

    /// <summary>Columns are the light material, the dense one, the low bin and the high bin, each with the factor to millimetres or counts.</summary>
    private sealed record WedgeHeader(
        int Line, string Delimiter, string[] Cells, AttenuationCurve First, AttenuationCurve Second,
        (int Index, double Scale)[] Columns)
    {
        /// <summary>The column that names each row's detector channel, if there is one.</summary>
        public int? Channel { get; private init; }

        public static WedgeHeader? Of(
            CsvRow row, CsvRow next, string delimiter, IReadOnlyList<AttenuationCurve> materials)
        {
            var ((line, cells), below) = (row, next.Cells);
            if (below.Any(cell => cell.Length > 0) && !below.Any(cell => cell.Any(char.IsDigit)))
            {
                // A second row of words holds the units, or the rest of the names.
                cells = [.. cells.Select((cell, column) => $"{cell} {below.ElementAtOrDefault(column)}".Trim())];
                line = next.Number;
            }

            var words = Array.ConvertAll(cells, WordsOf);
            var thicknesses = materials
                .SelectMany(material => Naming(material.Name).Select(column => (Material: material, Column: column)))
                .OrderBy(found => found.Material.PerMm[^1])
                .ToArray();
            if (thicknesses is not [var first, var second] || Naming("low") is not [var low] || Naming("high") is not [var high])
            {
                return null;
            }

            int[] columns = [first.Column, second.Column, low, high];
            if (columns.Distinct().Count() < columns.Length || first.Material == second.Material)
            {
                return null;
            }

            double[] scales = [MmPerUnit(first.Column), MmPerUnit(second.Column), 1, 1];
            return new WedgeHeader(line, delimiter, cells, first.Material, second.Material, [.. columns.Zip(scales)])
            {
                Channel = Naming("channel").Except(columns).Cast<int?>().FirstOrDefault(),
            };

            static string[] WordsOf(string cell) =>
                [.. WordBreak().Split(cell.ToLowerInvariant()).Select(word => Aliases.GetValueOrDefault(word, word))];

            int[] Naming(string name) => [.. Enumerable.Range(0, cells.Length).Where(column => name.Split('-').All(words[column].Contains))];

            double MmPerUnit(int column)
            {
                if (OtherUnit().IsMatch(cells[column]))
                {
                    throw new ProjectionDataException($"The {Subject} has the column {Excerpt.Of(cells[column])}. Give thicknesses in mm or cm.");
                }

                return words[column].Contains("cm") ? 10 : 1;
            }
        }
    }
}
