using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Tells from a header whether an image's rescaled values are HU.</summary>
internal static partial class HounsfieldUnits
{
    /// <summary>Null if they are. <paramref name="type"/> is the <see cref="Words"/> of Image Type.</summary>
    public static string? WhyNot(DicomDataset image, string type)
    {
        Match[] matches = [MaterialMap().Match(type), IodineValue().Match(type), MaterialMap().Match(Words.Of(image, DicomTag.SeriesDescription))];
        if (Array.Find(matches, match => match.Success) is { } map)
        {
            return $"it is a multi-energy map ({map.Value}), not HU";
        }

        if (!HasUnit(image, type))
        {
            var printable = image.GetString(DicomTag.RescaleType)!.Where(c => c is > ' ' and <= '~');
            return $"its Rescale Type is {string.Concat(printable.Take(16))}, not HU";
        }

        var isGrey = image.GetInt32(DicomTag.SamplesPerPixel) is 1 or null
            && image.GetString(DicomTag.PhotometricInterpretation) is "MONOCHROME1" or "MONOCHROME2" or null;
        return isGrey ? null : "it is a colour image, not HU";
    }

    private static bool HasUnit(DicomDataset image, string type)
    {
        var unit = Words.Of(image, DicomTag.RescaleType);
        if (image.GetString(DicomTag.RescaleType) is null || Hounsfield().IsMatch(unit))
        {
            return true;
        }

        // An original, single-energy image is in HU (PS3.3 C.8.2.1), though GDCM labels it US, for "unspecified".
        var isOriginal = !type.StartsWith("DERIVED", StringComparison.Ordinal);
        return Unspecified().IsMatch(unit) && isOriginal && !MultiEnergy.IsDeclared(image);
    }

    /// <summary>The terms of PS3.3 C.8.2.1.1.1 other than VMI, and what scanners wrote before there were any.</summary>
    [GeneratedRegex(
        """
        \bMAT\ ?(SPECIFIC|REMOVED|FRACTIONAL|VALUE\ ?BASED|MODIFIED)\b
        | EFF(ECTIVE)?\ ?ATOMIC | ELECTRON\ ?DENS(ITY)? | \bRHO\ ?Z\b
        | \bZ\ ?EFF\b | ZEFF\b | Z\ ?EFFECTIVE | \bEFF\ ?Z\b | EFFECTIVE\ ?Z(\b|MAP)
        | IODINE\ ?(MAP|DENS(ITY)?|OVERLAY|QUANT|(NO\ ?)?WATER)
        | (MAP|\bWATER|CALCIUM)\ ?IODINE | \b[IJ]OD\ ?(MAP|KARTE)
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex MaterialMap();

    [GeneratedRegex(@"(?<=\\)(DE ?)?IODINE(?=\\|$)")]
    private static partial Regex IodineValue();

    /// <summary>"Houndsfield" is a spelling that scanners have used.</summary>
    [GeneratedRegex(@"^(H ?U|HOUND?SFIELD.*)$")]
    private static partial Regex Hounsfield();

    [GeneratedRegex(@"^(US|UNSPECIFIED|UNKNOWN|NONE)$")]
    private static partial Regex Unspecified();
}
