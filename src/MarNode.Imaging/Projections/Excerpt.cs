namespace MarNode.Imaging.Projections;

/// <summary>Text from a file, shortened and kept to one line for a message.</summary>
internal static class Excerpt
{
    private const int Length = 40;

    public static string Of(string text) => $"'{Plain(text)}'";

    public static string Plain(string text) => string.Concat(text.Take(Length).Select(letter => char.IsControl(letter) ? ' ' : letter)) + (text.Length > Length ? "..." : "");
}
