using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Imaging.Derived;

namespace MarNode.Imaging.Sources;

/// <summary>Tells from a header whether an object is a CT image in HU that nobody has corrected yet.</summary>
public static partial class Eligibility
{
    /// <summary>No gantry tilts further, so a derived slice at a steeper angle was reformatted.</summary>
    private const double MaxGantryTiltDegrees = 31;

    // The time and memory of a correction grow with the matrix, and with the pixels that a millimetre covers.
    private const int MaxSidePixels = 2048;
    private const double FinestPixelMm = 0.02;
    private const double CoarsestPixelMm = 20;

    /// <summary>Null if the object can be corrected; else the reason, which holds no patient data.</summary>
    public static string? WhyNot(DicomDataset header, DicomTransferSyntax syntax) => WhyNotItsKind(header) ?? WhyNotItsSyntax(syntax);

    internal static string? WhyNotItsSyntax(DicomTransferSyntax syntax) => PixelFrames.CanDecode(syntax) ? null : $"its pixels are in {syntax}, which cannot be decoded";

    internal static string? WhyNotItsKind(DicomDataset header, bool correctedToo = false)
    {
        if (!correctedToo && Provenance.IsOwnOutput(header))
        {
            return "it is MarNode's own output";
        }

        if (!EnhancedFrames.Holds(header))
        {
            return header.GetString(DicomTag.SOPClassUID) switch
            {
                DicomUID.CTImageStorage when header.GetInt32(DicomTag.NumberOfFrames) > 1 => "it has several frames but no position for each",
                DicomUID.CTImageStorage => WhyNotSlice(header, correctedToo),
                DicomUID.SecondaryCaptureImageStorage => "it is a secondary capture, not a CT image",
                var other => $"it is not a CT image (SOP class {(DicomUID.IsValid(other) ? other : "unknown")})",
            };
        }

        // A sender waits for this answer, so three frames speak for all. Each is judged when the series is read.
        var frames = new EnhancedFrames(header);
        int[] sample = frames.Count > 0 ? [1, (frames.Count + 1) / 2, frames.Count] : [];
        var reasons = sample.Select(frame => WhyNotSlice(frames.Flatten(frame), correctedToo));
        return reasons.Contains(null) ? null : reasons.FirstOrDefault() ?? "its frames have no functional groups";
    }

    /// <summary>Judges a single-frame header, or a flattened frame.</summary>
    internal static string? WhyNotSlice(DicomDataset image, bool correctedToo)
    {
        var type = image.GetString(DicomTag.ImageType) ?? "";
        var geometry = SliceGeometry.Of(image);
        return Localizer().IsMatch(type) ? "it is a localizer"
            : ScreenSave().IsMatch(type) ? "it is a screen save or a dose report"
            : WhyNotHu(image, type) is { } reason ? reason
            : !correctedToo && ScannerCorrection.Evidence(image) is { } evidence ? $"the scanner has already reduced its metal artifacts ({evidence})"
            : geometry is null ? "it has no size or no pixel spacing"
            : Math.Max(geometry.Grid.Width, geometry.Grid.Height) > MaxSidePixels ? $"it is larger than the limit of {MaxSidePixels} pixels a side"
            : geometry.Grid.PixelMm is < FinestPixelMm or > CoarsestPixelMm ? $"its pixel spacing lies outside the limits of {FinestPixelMm} to {CoarsestPixelMm} mm"
            : type.StartsWith("DERIVED", StringComparison.OrdinalIgnoreCase) && (geometry.TiltDegrees > MaxGantryTiltDegrees || Rendering().IsMatch(type))
                ? "it is a reformatted or rendered view, in which streaks do not follow the rays"
            : null;
    }

    private static string? WhyNotHu(DicomDataset image, string type)
    {
        if (MaterialMap().Match($"{type}\\{image.GetString(DicomTag.SeriesDescription)}") is { Success: true } map)
        {
            return $"it is a multi-energy map ({map.Value}), not HU";
        }

        if (image.GetString(DicomTag.RescaleType) is { } unit && !Hounsfield().IsMatch(unit))
        {
            return $"its Rescale Type is {string.Concat(unit.Where(c => c is > ' ' and <= '~').Take(16))}, not HU";
        }

        return image.GetInt32(DicomTag.SamplesPerPixel) is not (1 or null) || image.GetString(DicomTag.PhotometricInterpretation) is not ("MONOCHROME1" or "MONOCHROME2" or null)
                ? "it is a colour image, not HU"
            : image.GetInt32(DicomTag.BitsAllocated) is not (8 or 16) ? "its pixels are neither 8 nor 16 bits wide"
            : image.GetDouble(DicomTag.RescaleIntercept) is null || image.GetDouble(DicomTag.RescaleSlope) == 0 ? "it has no rescale to HU"
            : null;
    }

    [GeneratedRegex(@"\b(LOCALIZER|SCOUT|TOPOGRAM|SURVIEW)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Localizer();

    [GeneratedRegex(@"\b(SCREEN[ _]SAVE|DOSE[ _]?(INFO|REPORT)|CT_SOM\d PROT)\b", RegexOptions.IgnoreCase)]
    private static partial Regex ScreenSave();

    [GeneratedRegex(@"\b(MIP|MINIP|MAX_IP|MIN_IP|MAXIMUM|MINIMUM|VRT|CPR|CURVED|PROJECTION IMAGE)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Rendering();

    /// <summary>The terms of PS3.3 C.8.2.1.1.1 other than VMI, and what scanners wrote before there were any.</summary>
    [GeneratedRegex(
        @"\b(MAT_(SPECIFIC|REMOVED|FRACTIONAL|VALUE_BASED|MODIFIED)|EFF_ATOMIC_NUM|ELECTRON[ _]DENSITY|Z[ _]?EFF(ECTIVE)?|EFFECTIVE[ -]Z|IODINE[ _(]+(MAP|DENSITY|OVERLAY|WATER|NO WATER))\b|(?<=\\)(DE_)?IODINE(?=\\)",
        RegexOptions.IgnoreCase)]
    private static partial Regex MaterialMap();

    [GeneratedRegex(@"^(HU|HOUNSFIELD.*)$", RegexOptions.IgnoreCase)]
    private static partial Regex Hounsfield();
}
