using System.Text.RegularExpressions;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>A word or a date of a search, with all that it may stand for.</summary>
/// <param name="Spellings">Folded, as the search texts are.</param>
/// <param name="Dates">Its readings as a date, if it has any.</param>
internal sealed partial record SearchTerm(IReadOnlyList<string> Spellings, IReadOnlyList<TypedDate> Dates)
{
    public bool MayBeUid => Spellings[0].Length > 4 && Spellings[0].All(sign => sign == '.' || char.IsAsciiDigit(sign));

    public static IEnumerable<SearchTerm> Parse(string? text)
    {
        var words = Word().Matches(LedgerText.Clean(text ?? "")).Select(word => word.Value).ToArray();
        while (words.Length > 0)
        {
            var count = IsOneDate(words, 3) ? 3 : IsOneDate(words, 2) ? 2 : 1;
            yield return Of(string.Join(' ', words[..count]));
            words = words[count..];
        }
    }

    /// <summary>"31 May 2024" and "31. 5. 2024" are, but bare numbers stay words.</summary>
    private static bool IsOneDate(string[] words, int count) =>
        words.Length >= count
        && (words[..count].Any(word => word.Any(char.IsLetter)) || words[..(count - 1)].All(word => word.EndsWith('.')))
        && TypedDate.Readings(string.Join(' ', words[..count])).Length > 0;

    private static SearchTerm Of(string typed)
    {
        // An initial has a full stop, and a double name may be stored with a space for its hyphen.
        var word = typed is [_, .., '.'] && char.IsLetter(typed[^2]) ? typed[..^1] : typed;
        var forms = SearchSpelling.OfName(word).ToList();
        var spellings = forms.Concat(forms.Select(form => form.Replace('-', ' ')))
            .Where((spelling, index) => index == 0 || !string.IsNullOrWhiteSpace(spelling));
        return new SearchTerm([.. spellings.Distinct()], TypedDate.Readings(typed));
    }

    [GeneratedRegex(@"[^\s,^]+")]
    private static partial Regex Word();
}
