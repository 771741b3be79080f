namespace MarNode.CommandLine.Images;

internal static class Terminal
{
    /// <summary>Text from a file, without the control characters that a terminal would obey.</summary>
    public static string Printable(string text) => string.Concat(text.Select(character => char.IsControl(character) ? '?' : character));
}
