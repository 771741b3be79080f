using System.Text;
using System.Text.Unicode;
using MarNode.Correction.Measured;

namespace MarNode.Imaging.Projections;

/// <summary>Reads a small text file however an editor or a spreadsheet saved it.</summary>
internal static class TextFile
{
    public const int MaxBytes = 4 << 20;

    /// <summary>For calibrations, which take 11 MB with 121 steps in each of 1024 channels.</summary>
    public const int MaxTableBytes = 64 << 20;

    public static string Read(string path, string subject, int maxBytes = MaxBytes)
    {
        if (new FileInfo(path).Length > maxBytes)
        {
            throw new ProjectionDataException($"The {subject} is larger than {maxBytes >> 20} MB. Check that it is the right file.");
        }

        var bytes = File.ReadAllBytes(path);

        // Keys and numbers are ASCII, so any single-byte code page may stand in for the true one.
        var unmarked = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd().Replace('\u00A0', ' ').Replace('\u2212', '-').Trim('\uFEFF', '\u001A', '\0');
    }
}
