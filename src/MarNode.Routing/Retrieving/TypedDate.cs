using System.Globalization;
using System.Text.RegularExpressions;

namespace MarNode.Routing.Retrieving;

/// <summary>A day, a month or a year as people write it, in the search for series and in that for priors.</summary>
internal readonly partial record struct TypedDate(DateOnly First, DateOnly Last)
{
    private static readonly string[] DayForms =
        ["yyyy M d", "yyyyMMdd", "d M yyyy", "d MMM yyyy", "d MMMM yyyy", "MMM d yyyy", "MMMM d yyyy"];

    private static readonly string[] MonthForms = ["yyyy M", "M yyyy", "MMM yyyy", "MMMM yyyy"];

    /// <summary>None if it is no date, and several where 03/04/24 leaves the order or the century open.</summary>
    public static TypedDate[] Readings(string? text)
    {
        var words = Separators().Replace(text ?? "", " ").Trim();
        string[] centuries = words.Split(' ') is [{ Length: not 4 } first, var second, { Length: 2 } year]
            ? [$"{first} {second} 19{year}", $"{first} {second} 20{year}"]
            : [words];

        // With dots the day comes first everywhere. With slashes or dashes that depends on the country.
        var mayBeMonthFirst = text?.Contains('.') != true;
        var days = centuries.SelectMany(one => new[] { Parse(one, DayForms), mayBeMonthFirst ? Parse(one, "M d yyyy") : null });
        if (days.OfType<DateOnly>().Distinct().ToList() is [_, ..] found)
        {
            return [.. found.Select(day => new TypedDate(day, day))];
        }

        if (Parse(words, MonthForms) is { } month)
        {
            return [new(month, month.AddMonths(1).AddDays(-1))];
        }

        return Parse(words, "yyyy") is { } january ? [new(january, january.AddYears(1).AddDays(-1))] : [];
    }

    /// <summary>As DICOM writes a date.</summary>
    public static string Written(DateOnly day) => day.ToString("yyyyMMdd", CultureInfo.InvariantCulture);

    private static DateOnly? Parse(string words, params string[] forms) =>
        DateOnly.TryParseExact(words, forms, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
        && day.Year is >= 1800 and < 2100
            ? day
            : null;

    [GeneratedRegex(@"(?:(?<=\d)(?:st|nd|rd|th))?[\s,./-]+", RegexOptions.IgnoreCase)]
    private static partial Regex Separators();
}
