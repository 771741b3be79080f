using System.Globalization;
using System.IO.Enumeration;

namespace MarNode.Routing.Settings;

/// <summary>What one value may be: a text with wildcards, or a number within bounds.</summary>
/// <param name="Text">As it was written.</param>
internal abstract record MatchPattern(string Text)
{
    public abstract bool Fits(string value);
}

internal sealed record WildcardPattern(string Text) : MatchPattern(Text)
{
    public static WildcardPattern Anything { get; } = new("*");

    public bool IsLiteral => !Text.AsSpan().ContainsAny('*', '?');

    public override bool Fits(string value) => value.Trim() is { Length: > 0 } text
        ? FileSystemName.MatchesSimpleExpression(WithoutEscapes(Text), WithoutEscapes(text), ignoreCase: true)
        : Text.All(character => character == '*');

    /// <summary>Whether it fits every value that <paramref name="other"/> does. In doubt, false.</summary>
    public bool Covers(WildcardPattern other)
    {
        // The shortest such value and a long one, filled with a character that no pattern holds.
        var filled = other.Text.Replace('?', '\u0001');
        return Fits(filled.Replace("*", "")) && Fits(filled.Replace("*", new string('\u0001', Text.Length + 1)));
    }

    /// <summary>To the matcher a backslash is an escape, to DICOM it separates values.</summary>
    private static string WithoutEscapes(string text) => text.Replace('\\', '\u001F');
}

/// <summary>Both bounds belong to it.</summary>
internal sealed record NumberPattern(string Text, double Low, double High) : MatchPattern(Text)
{
    /// <summary>
    /// A decimal, also with the comma of a scanner's locale, or an age such as 018M in years. Scanners write
    /// 0.6 as 0.60000002, so a fraction counts in single precision.
    /// </summary>
    public static double? Number(string text)
    {
        var perYear = text is [_, _, _, var unit] ? char.ToUpperInvariant(unit) switch { 'Y' => 1, 'M' => 12, 'W' => 52.18, 'D' => 365.25, _ => 0 } : 0;
        var digits = perYear > 0 ? text[..^1] : text.Replace(',', '.');
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) || !double.IsFinite(number))
        {
            return null;
        }

        number /= Math.Max(1, perYear);
        return double.IsInteger(number) ? number : (double)(float)number;
    }

    public bool Holds(double number) => Low <= number && number <= High;

    public override bool Fits(string value) => Number(value) is { } number && Holds(number);
}

/// <summary>Several numbers with backslashes between them, each of which fits the value in its place.</summary>
internal sealed record NumberListPattern(string Text) : MatchPattern(Text)
{
    public override bool Fits(string value) =>
        value.Split('\\').Select(NumberPattern.Number).SequenceEqual(Text.Split('\\').Select(NumberPattern.Number));
}
