using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Makes free text comparable: "Abd_Iodine-map70" and "AbdIodineMap 70" both become "ABD IODINE MAP 70".</summary>
internal static partial class Words
{
    /// <summary>Upper-case words with one space between them. Backslashes between values stay.</summary>
    public static string Of(DicomDataset image, DicomTag tag) => string.Join('\\', image.GetStrings(tag).Select(Of));

    private static string Of(string text) =>
        text.AsSpan().ContainsAnyExceptInRange('A', 'Z') ? Boundary().Replace(text, " ").Trim().ToUpperInvariant() : text;

    [GeneratedRegex(@"[^\p{L}\d]+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})")]
    private static partial Regex Boundary();
}
