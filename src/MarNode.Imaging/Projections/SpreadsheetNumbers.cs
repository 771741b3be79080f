using System.Globalization;
using System.Text.RegularExpressions;

namespace MarNode.Imaging.Projections;

/// <summary>Reads numbers with a decimal point or a decimal comma. All the cells of a table together decide which it is.</summary>
internal sealed partial class SpreadsheetNumbers
{
    private readonly char[] _decimalMarks;

    public SpreadsheetNumbers(IReadOnlyCollection<string> cells)
    {
        // A cell that can be read in one way only, such as 0,5 or 1,234,567, shows how the others are meant.
        char[] shown = [.. ".,".Where(mark => cells.Any(cell => Read(cell, mark) is not null && Read(cell, Other(mark)) is null))];
        _decimalMarks = shown.Length == 1 ? shown : ['.', ','];
    }

    /// <summary>The values that a cell may have: none if it is no number, and two if it is ambiguous, as 1,234 can be.</summary>
    public double[] Readings(string cell) => [.. _decimalMarks.Select(mark => Read(cell, mark)).OfType<double>().Distinct()];

    private static char Other(char mark) => mark == '.' ? ',' : '.';

    private static double? Read(string cell, char decimalMark)
    {
        var pieces = cell.TrimStart('\'').Split(decimalMark);
        var withPoint = string.Join('.', pieces.Select(piece => piece.Replace(Other(decimalMark), ',')));
        if (!Number().IsMatch(withPoint))
        {
            return null;
        }

        var isNumber = double.TryParse(GroupMark().Replace(withPoint, ""), NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    [GeneratedRegex(@"^[+-]?([0-9]*|[1-9][0-9]{0,2}([,'\u2019\s][0-9]{2,3})*[,'\u2019\s][0-9]{3})(\.[0-9]*)?([eE][+-]?[0-9]+)?$")]
    private static partial Regex Number();

    [GeneratedRegex(@"[,'\u2019\s]")]
    private static partial Regex GroupMark();
}
