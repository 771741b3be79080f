using MarNode.Correction.Measured;

namespace MarNode.Imaging.Projections;

/// <summary>Reads UTF-8, UTF-16 with its mark, and the ASCII of any single-byte code page.</summary>
internal static class TextFile
{
    /// <summary>For calibrations, which take 11 MB with 121 steps in each of 1024 channels.</summary>
    public const int MaxTableBytes = 64 << 20;

    public static string Read(string path, string subject, int maxBytes = 4 << 20)
    {
        var text = new FileInfo(path).Length <= maxBytes
            ? File.ReadAllText(path)
            : throw new ProjectionDataException(
                $"The {subject} is larger than {maxBytes >> 20} MB. Check that it is the right file.");
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new ProjectionDataException(
                $"The {subject} is not plain text. Save it as UTF-8; in a spreadsheet, as 'CSV UTF-8'.")
            : text;
    }

    /// <summary>What to add to a complaint about some text, if it holds bytes that could not be read.</summary>
    public static string Advice(string text) =>
        text.Contains('\uFFFD', StringComparison.Ordinal) ? " Save the file as UTF-8." : "";
}
