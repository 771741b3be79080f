using System.Globalization;
using System.Text.RegularExpressions;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>A word or a date of a search, with all that it may stand for.</summary>
/// <param name="Spellings">Folded, as the search texts are.</param>
/// <param name="Days">More than one where 03/04/24 leaves the order or the century open.</param>
internal sealed partial record SearchTerm(IReadOnlyList<string> Spellings, IReadOnlyList<DateOnly> Days)
{
    private const string Month = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";

    private static readonly string[] DayFormats =
        ["yyyyMMdd", "yyyy M d", "d M yyyy", "M d yyyy", "d MMM yyyy", "d MMMM yyyy", "MMM d yyyy", "MMMM d yyyy"];

    public bool MayBeUid => Spellings[0].Length > 4 && Spellings[0].All(sign => sign == '.' || char.IsAsciiDigit(sign));

    public static IEnumerable<SearchTerm> Parse(string? text) =>
        Term().Matches(LedgerText.Clean(text ?? "")).Select(match => Of(match.Value));

    private static SearchTerm Of(string typed)
    {
        // An initial has a full stop, and a double name may be stored with a space for its hyphen.
        var word = typed is [_, .., '.'] && char.IsLetter(typed[^2]) ? typed[..^1] : typed;
        var forms = SearchSpelling.OfName(word).ToList();
        var spellings = forms.Concat(forms.Select(form => form.Replace('-', ' ')))
            .Where((spelling, index) => index == 0 || !string.IsNullOrWhiteSpace(spelling));
        return new SearchTerm([.. spellings.Distinct()], [.. DaysOf(typed).Distinct()]);
    }

    private static IEnumerable<DateOnly> DaysOf(string typed)
    {
        var parts = DateSeparator().Split(typed);
        string[] readings = parts is [{ Length: not 4 } first, var second, { Length: 2 } year]
            ? [$"{first} {second} 19{year}", $"{first} {second} 20{year}"]
            : [string.Join(' ', parts)];
        foreach (var (reading, format) in readings.SelectMany(_ => DayFormats, ValueTuple.Create))
        {
            if (DateOnly.TryParseExact(reading, format, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
                && day.Year is >= 1800 and < 3000)
            {
                yield return day;
            }
        }
    }

    /// <summary>A date that has spaces in it, or else a word.</summary>
    [GeneratedRegex(
        $@"(\d\d?\.?\s+({Month}|\d\d?\.)|{Month}\s+\d\d?),?\s+\d\d\d\d\b|[^\s,^]+", RegexOptions.IgnoreCase)]
    private static partial Regex Term();

    [GeneratedRegex(@"[-./,\s]+")]
    private static partial Regex DateSeparator();
}
