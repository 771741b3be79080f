using System.Globalization;
using System.Text.RegularExpressions;

namespace MarNode.Routing.Retrieving;

/// <summary>A day, a month or a year as people write it. What could mean two days is refused, never guessed.</summary>
internal static partial class TypedDate
{
    private static readonly string[] DayForms =
        ["yyyy M d", "yyyyMMdd", "d M yyyy", "d MMM yyyy", "d MMMM yyyy", "MMM d yyyy", "MMMM d yyyy"];

    private static readonly string[] MonthForms = ["yyyy M", "M yyyy", "MMM yyyy", "MMMM yyyy"];

    /// <summary>Null unless it has exactly one meaning.</summary>
    public static (DateOnly First, DateOnly Last)? Days(string? text) => Meanings(text) is [var only] ? only : null;

    /// <summary>Null if it is absent or understood.</summary>
    public static string? Problem(string? text) => (text, Meanings(text)) switch
    {
        (null, _) or (_, [_]) => null,
        (_, [var one, var other]) => $"{text} may be {Long(one.First)} or {Long(other.First)}. Write one of those.",
        _ => "Write a date as 2024-05-31. 31.5.2024, 31 May 2024, May 2024 and 2024 will do too.",
    };

    private static (DateOnly First, DateOnly Last)[] Meanings(string? text)
    {
        var words = Separators().Replace(text ?? "", " ").Trim();

        // With dots the day comes first everywhere. With slashes or dashes that depends on the country.
        DateOnly?[] days = [Parse(words, DayForms), text?.Contains('.') == true ? null : Parse(words, "M d yyyy")];
        if (days.OfType<DateOnly>().Distinct().ToList() is [_, ..] found)
        {
            return [.. found.Select(day => (day, day))];
        }

        if (Parse(words, MonthForms) is { } month)
        {
            return [(month, new DateOnly(month.Year, month.Month, DateTime.DaysInMonth(month.Year, month.Month)))];
        }

        return Parse(words, "yyyy") is { } year ? [(year, new DateOnly(year.Year, 12, 31))] : [];
    }

    private static DateOnly? Parse(string words, params string[] forms) =>
        DateOnly.TryParseExact(
            words, forms, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day) ? day : null;

    private static string Long(DateOnly day) => day.ToString("d MMMM yyyy", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"(?:(?<=\d)(?:st|nd|rd|th))?[\s,./-]+", RegexOptions.IgnoreCase)]
    private static partial Regex Separators();
}
