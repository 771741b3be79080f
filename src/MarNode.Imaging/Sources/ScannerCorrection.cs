using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Recognises images whose metal artifacts the scanner has already reduced.</summary>
internal static partial class ScannerCorrection
{
    private static readonly DicomTag[] Labels = [DicomTag.SeriesDescription, DicomTag.ConvolutionKernel, DicomTag.ImageComments, DicomTag.ImageType];

    /// <summary>What in the header says so, or null.</summary>
    public static string? Evidence(DicomDataset image)
    {
        var applied = (image.GetItem(DicomTag.MetalArtifactReductionSequence) ?? image).GetString(DicomTag.MetalArtifactReductionApplied);
        return applied?.ToUpperInvariant() switch
        {
            "YES" => "Metal Artifact Reduction Applied is YES",
            "NO" => null,
            _ => Labels
                .Select(tag => ProductName().Match(image.GetString(tag) ?? "") is { Success: true } word ? $"{word.Value} in {tag.Keyword}" : null)
                .FirstOrDefault(evidence => evidence is not null),
        };
    }

    /// <summary>A whole word, also as in "PelvisMAR", but not "no MAR", "MAR off", the month, or the name Omar.</summary>
    [GeneratedRegex(
        """
        (?<! ((?<!\p{L}) | (?-i:(?<=\p{Ll})(?=\p{Lu}))) (no|non|without|w/o|wo|pre|ohne|sans) [\ _-]* (i|O[_-]|SE|Hi|Smart[\ _-]?)? )
        ( (?<!\p{L}) ((i|O-|SE|Hi|Smart)?MAR | (?-i:OMAR|MARs|MARS)) | (?-i: (?<=\p{Ll}) (O|SE)?MAR ) )
        (?! \p{L} | [\ _:=-]+ (off(?!\p{L}) | (19|20)\d\d(?!\d)) )
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex ProductName();
}
