using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.Routing.Settings;

/// <summary>One entry of a route's <c>Match</c>. The attribute must fit one of <paramref name="Wanted"/>, if there are any, and none of <paramref name="Unwanted"/>.</summary>
internal sealed partial record MatchRule(string Keyword, IReadOnlyList<MatchPattern> Wanted, IReadOnlyList<MatchPattern> Unwanted)
{
    /// <exception cref="FormatException">It could be read in two ways, or could never fit. The message follows the setting's name.</exception>
    public static MatchRule Parse(string keyword, IReadOnlyList<string> patterns)
    {
        var vr = MatchKeywords.VROf(keyword) ?? throw new FormatException(
            "holds no text or number in an object's data set, so nothing matches it.");
        if (patterns.Count == 0)
        {
            throw new FormatException("is an empty list, which nothing matches.");
        }

        var (wanted, unwanted) = (new List<MatchPattern>(), new List<MatchPattern>());
        foreach (var pattern in patterns)
        {
            if (pattern is ['!', .. var negated])
            {
                unwanted.Add(negated.Contains('|') ? throw NegatedChoice(pattern) : One(negated.TrimStart('=').Trim(), vr));
            }
            else
            {
                wanted.AddRange(Choices(pattern, vr));
            }
        }

        return new MatchRule(MatchKeywords.Spell(keyword), AsRange(wanted, isList: patterns.Count(one => one is not ['!', ..]) > 1), unwanted);
    }

    /// <summary>An attribute fits a pattern by any one of its values, or by all of them as they are written. An absent one is empty.</summary>
    public bool IsMetBy(string[] values)
    {
        var whole = string.Join('\\', values);
        return (Wanted.Count == 0 || Wanted.Any(Fits)) && !Unwanted.Any(Fits);

        bool Fits(MatchPattern pattern) => values.Any(pattern.Fits) || pattern.Fits(whole);
    }

    public override string ToString()
    {
        var wanted = string.Join(" or ", Wanted.Select(pattern => pattern.Text == "" ? "(empty)" : pattern.Text));
        var unwanted = string.Join(" and ", Unwanted.Select(pattern => $"not {(pattern.Text == "" ? "empty" : pattern.Text)}"));
        return Wanted.Count == 0
            ? $"{Keyword} is {unwanted}"
            : $"{Keyword} {(wanted[0] is '<' or '>' ? "" : "= ")}{wanted}{(Unwanted.Count > 0 ? $" but {unwanted}" : "")}";
    }

    private static IEnumerable<MatchPattern> Choices(string pattern, DicomVR vr)
    {
        var choices = pattern.Split('|', StringSplitOptions.TrimEntries);
        return choices switch
        {
            [_] => [One(pattern, vr)],
            _ when choices.Any(choice => choice.StartsWith('!')) => throw NegatedChoice(pattern),
            _ when choices.Any(choice => choice == "" || choice.Count('(') != choice.Count(')')) =>
                throw Bad(pattern, "Write one | between whole patterns, without brackets, such as \"HIP|KNEE\"."),
            [['*', .., not '*'], .., [not '*', .., '*']] => throw Bad(
                pattern, $"Its stars may belong to one word or to all. Write \"{string.Join('|', choices.Select(choice => $"*{choice.Trim('*')}*"))}\", or a list."),
            _ => choices.Select(choice => One(choice, vr)),
        };
    }

    private static MatchPattern One(string text, DicomVR vr)
    {
        var isNumber = vr is DicomVR.DS or DicomVR.IS or DicomVR.US or DicomVR.SS or DicomVR.UL or DicomVR.SL or DicomVR.UV or DicomVR.SV
            or DicomVR.FL or DicomVR.FD or DicomVR.AS;
        var isCode = vr is DicomVR.AE or DicomVR.CS or DicomVR.UI or DicomVR.DA;
        return text switch
        {
            _ when Logic().IsMatch(text) || (isCode && CodeList().IsMatch(text)) =>
                throw Bad(text, "Write \"A|B\" for one of them, \"!A\" for any other, and [\"A*\", \"!AB\"] for both at once."),
            ['<' or '>' or '≤' or '≥' or '=', ..] when !isNumber =>
                throw Bad(text, "Only numbers can be compared, and this attribute holds text. Write ? for a sign that is part of it."),
            _ when vr is DicomVR.UI or DicomVR.DA && text.Any(sign => char.IsLetter(sign) || sign is '-' or '/') =>
                throw Bad(text, $"Write it as DICOM does, such as {(vr == DicomVR.DA ? "20240531" : DicomUID.CTImageStorage)}."),
            _ when !isNumber || text == "" || (text.AsSpan().ContainsAny('*', '?') && text[0] is not ('<' or '>')) => new WildcardPattern(text),
            _ when text.Contains(',') => throw Bad(text, "A comma may part decimals or numbers. Write \"1.5\" or \"1|5\"."),
            _ when text.Split('\\') is [_, _, ..] all && all.All(one => NumberPattern.Number(one) is not null) => new NumberListPattern(text),
            _ => Comparison(text.Replace("≤", "<=").Replace("≥", ">=")),
        };
    }

    private static NumberPattern Comparison(string text)
    {
        var digits = text.TrimStart('<', '>', '=');
        return (text[..^digits.Length], NumberPattern.Number(digits.Trim())) switch
        {
            ("" or "=" or "==", { } number) => new(digits.Trim(), number, number),
            ("<", { } number) => new(text, double.MinValue, Math.BitDecrement(number)),
            ("<=", { } number) => new(text, double.MinValue, number),
            (">", { } number) => new(text, Math.BitIncrement(number), double.MaxValue),
            (">=", { } number) => new(text, number, double.MaxValue),
            _ => throw Bad(text, "This attribute is a number. Write it without a unit, as \"1.5\", \"<=1.5\" or, for a range, [\">0.5\", \"<=1.5\"]."),
        };
    }

    /// <summary>Two bounds that face each other can only mean the range between them: one or the other always fits.</summary>
    private static List<MatchPattern> AsRange(List<MatchPattern> wanted, bool isList)
    {
        var numbers = wanted.OfType<NumberPattern>().ToList();
        var facing =
            from lower in numbers
            from upper in numbers
            where lower.High == double.MaxValue && upper.Low == double.MinValue && lower.Low <= upper.High
            select new NumberPattern($"{lower.Text} and {upper.Text}", lower.Low, upper.High);
        return facing.FirstOrDefault() switch
        {
            null => wanted,
            var range when isList && wanted.Count == 2 => [range],
            var range => throw new FormatException(
                $"has {range.Text}, one of which fits any number. Write a range as a list of its two bounds alone."),
        };
    }

    private static FormatException NegatedChoice(string pattern) =>
        Bad(pattern, "Its ! may belong to one word or to all. Write [\"!A\", \"!B\"] for neither of them.");

    private static FormatException Bad(string pattern, string advice) => new($"is \"{pattern}\". {advice}");

    [GeneratedRegex(@"&&|(^|[\s,;&])!")]
    private static partial Regex Logic();

    [GeneratedRegex(@"[,;]|\s(OR|AND)\s|^NOT\s", RegexOptions.IgnoreCase)]
    private static partial Regex CodeList();
}
