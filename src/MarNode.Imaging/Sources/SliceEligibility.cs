using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Judges one image: a single-frame header, or a flattened frame.</summary>
internal static partial class SliceEligibility
{
    /// <summary>Gantries tilt by up to 30 degrees, so a slice at a steeper angle was reformatted.</summary>
    private const double MaxGantryTiltDegrees = 31;

    /// <summary>Covers a rounded tilt. At 100 mm from the metal, a streak then lies 5 mm off the slice.</summary>
    private const double TiltToleranceDegrees = 3;

    // The time and memory of a correction grow with the matrix, and with the pixels that a millimetre covers.
    private const int MaxSidePixels = 2048;
    private const double FinestPixelMm = 0.02;
    private const double CoarsestPixelMm = 20;

    private const string Page = "it is a screen save or a dose report";
    private const string Reformatted = "it is a reformatted or rendered view, in which streaks do not follow the rays";

    private static readonly DicomTag[] ImagePlane =
        [DicomTag.ImagePositionPatient, DicomTag.ImageOrientationPatient, DicomTag.PixelSpacing];

    /// <summary>Null if the image can be corrected or, with <paramref name="correctedToo"/>, measured.</summary>
    public static Exclusion? Of(DicomDataset image, bool correctedToo)
    {
        var type = Words.Of(image, DicomTag.ImageType);
        if (WhyNotASlice(image, type) is { } kind)
        {
            return Exclusion.NotASlice(kind);
        }

        if (HounsfieldUnits.WhyNot(image, type) is { } unit)
        {
            return Exclusion.OtherContent(unit);
        }

        if (!correctedToo && WhyAlreadyReduced(image) is { } reduced)
        {
            return Exclusion.OtherContent(reduced);
        }

        if (SliceGeometry.Of(image) is not { } geometry)
        {
            return Exclusion.Defect("it has no size or no pixel spacing");
        }

        if (!correctedToo && IsReformatted(image, type, geometry.TiltDegrees))
        {
            return Exclusion.OtherContent(Reformatted);
        }

        return (PixelDefect(image) ?? GeometryDefect(image, geometry)) is { } defect ? Exclusion.Defect(defect) : null;
    }

    /// <summary>What speaks against an image of which any attribute may be unknown.</summary>
    public static string? WhyNotByLabels(DicomDataset image)
    {
        var type = Words.Of(image, DicomTag.ImageType);
        return WhyNotItsType(type)
            ?? WhyAlreadyReduced(image)
            ?? (IsReformatted(image, type, SliceGeometry.TiltDegreesOf(image)) ? Reformatted : null);
    }

    private static string? WhyAlreadyReduced(DicomDataset image) =>
        ScannerCorrection.Evidence(image) is { } evidence ? $"the scanner has already reduced its metal artifacts ({evidence})" : null;

    private static string? WhyNotItsType(string type) =>
        Localizer().IsMatch(type) ? "it is a localizer" : ScreenSave().IsMatch(type) ? Page : null;

    private static string? WhyNotASlice(DicomDataset image, string type)
    {
        // Some scanners store a page of text as a CT image, and give it no term of its own.
        var isPage = type.StartsWith(@"DERIVED\SECONDARY", StringComparison.Ordinal)
            && !EnhancedFrames.Holds(image)
            && !ImagePlane.Any(tag => image.GetString(tag) is not null);
        return WhyNotItsType(type) ?? (isPage ? Page : null);
    }

    /// <summary>Whether the rays did not lie in this plane. Scanners mark their own reformats ORIGINAL too.</summary>
    private static bool IsReformatted(DicomDataset image, string type, double tiltDegrees)
    {
        var steepestDegrees = image.GetDouble(DicomTag.GantryDetectorTilt) is { } gantryTilt
            ? Math.Min(Math.Abs(gantryTilt) + TiltToleranceDegrees, MaxGantryTiltDegrees)
            : MaxGantryTiltDegrees;
        return tiltDegrees > steepestDegrees || Rendering().IsMatch(type);
    }

    private static string? PixelDefect(DicomDataset image)
    {
        if (image.GetInt32(DicomTag.BitsAllocated) is not (8 or 16))
        {
            return "its pixels are neither 8 nor 16 bits wide";
        }

        var hasRescale = image.GetDouble(DicomTag.RescaleIntercept) is not null && image.GetDouble(DicomTag.RescaleSlope) != 0;
        return hasRescale ? null : "it has no rescale to HU";
    }

    private static string? GeometryDefect(DicomDataset image, SliceGeometry geometry)
    {
        if (Math.Max(geometry.Grid.Width, geometry.Grid.Height) > MaxSidePixels)
        {
            return $"it is larger than the limit of {MaxSidePixels} pixels a side";
        }

        if (geometry.Grid.PixelMm is < FinestPixelMm or > CoarsestPixelMm)
        {
            return $"its pixel spacing lies outside the limits of {FinestPixelMm} to {CoarsestPixelMm} mm";
        }

        // A single image without a plane stays as usable as it was. Frames would lose the order that their object gave them.
        var isUnplacedFrame = EnhancedFrames.Holds(image) && !(geometry.HasPosition && geometry.HasOrientation);
        return isUnplacedFrame ? "it has no position or no orientation in its functional groups" : null;
    }

    [GeneratedRegex(@"\b(LOCALIZER|SCOUT|TOPOGRAM|SURVIEW)\b")]
    private static partial Regex Localizer();

    [GeneratedRegex(@"\b(SCREEN ?SAVE|DOSE ?(INFO|REPORT)|CT SOM \d PROT)\b")]
    private static partial Regex ScreenSave();

    [GeneratedRegex(@"\b(MIP|MIN ?IP|MAX ?IP|MAXIMUM|MINIMUM|VRT|CPR|CURVED|PROJECTION ?IMAGE)\b")]
    private static partial Regex Rendering();
}
