using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace MarNode.Routing.Storage;

internal static class LedgerText
{
    /// <summary>At three bytes a character, this still fits an entry of a PostgreSQL index.</summary>
    private const int MaxLength = 700;

    /// <summary>Text from the wire, made fit for both databases and for one line of a log.</summary>
    [return: NotNullIfNotNull(nameof(text))]
    public static string? Clean(string? text)
    {
        if (text is null || (text.Length <= MaxLength && !text.AsSpan().ContainsAnyExceptInRange(' ', '~')))
        {
            return text;
        }

        var clean = new StringBuilder();
        foreach (var rune in text.AsSpan(0, Math.Min(text.Length, MaxLength)).EnumerateRunes())
        {
            clean.Append(Rune.IsControl(rune) ? " " : rune.ToString());
        }

        return clean.ToString();
    }
}
