namespace MarNode.Imaging.Projections;

internal static class Excerpt
{
    private const int Length = 40;

    /// <summary>Text from a file, quoted, shortened and kept to one line for a message.</summary>
    public static string Of(string text) => $"'{string.Concat(text.Take(Length).Select(letter => char.IsControl(letter) ? ' ' : letter))}{(text.Length > Length ? "..." : "")}'";
}
