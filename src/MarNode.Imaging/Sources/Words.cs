using System.Text;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Makes free text comparable: "Abd_Iodine-map70" and "AbdIodineMap 70" both become "ABD IODINE MAP 70".</summary>
internal static class Words
{
    /// <summary>Upper-case words with one space between them. Backslashes between values stay.</summary>
    public static string Of(DicomDataset image, DicomTag tag) => string.Join('\\', Array.ConvertAll(image.GetStrings(tag), Of));

    private static string Of(string text)
    {
        var words = new StringBuilder(text.Length);
        for (var i = 0; i < text.Length; i++)
        {
            if (char.IsLetterOrDigit(text[i]))
            {
                words.Append(words.Length > 0 && BeginsWord(text[i - 1], text[i]) ? " " : "").Append(char.ToUpperInvariant(text[i]));
            }
        }

        return words.ToString();
    }

    private static bool BeginsWord(char before, char next) =>
        char.IsDigit(next) ? !char.IsDigit(before) : !char.IsLetter(before) || (char.IsLower(before) && char.IsUpper(next));
}
