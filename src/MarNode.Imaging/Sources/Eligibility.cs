using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Imaging.Derived;

namespace MarNode.Imaging.Sources;

/// <summary>Tells from a header whether an object is a CT image in HU that nobody has corrected yet.</summary>
public static class Eligibility
{
    private const string OwnOutput = "it is MarNode's own output";

    /// <summary>Null if the object can be corrected; else the reason, which holds no patient data.</summary>
    public static string? WhyNot(DicomDataset header, DicomTransferSyntax syntax) =>
        OfObject(header, correctedToo: false)?.Reason ?? WhyNotItsImages(header) ?? WhyNotItsSyntax(syntax);

    /// <summary>
    /// The same from an archive's answer to a query, which may leave out any attribute. Null if none that it holds rules the
    /// object out.
    /// </summary>
    public static string? WhyNotByQuery(DicomDataset match) => match.GetString(DicomTag.SOPClassUID) switch
    {
        _ when Provenance.IsOwnOutput(match) => OwnOutput,
        null or DicomUID.CTImageStorage => SliceEligibility.WhyNotByLabels(match),

        // Frames have labels of their own, which a query does not return.
        DicomUID.EnhancedCTImageStorage or DicomUID.LegacyConvertedEnhancedCTImageStorage => null,
        _ => OfObject(match, correctedToo: false)?.Reason,
    };

    /// <summary>Null if pixels in this syntax can be decoded.</summary>
    public static string? WhyNotItsSyntax(DicomTransferSyntax syntax) =>
        PixelFrames.CanDecode(syntax) ? null : $"its pixels are in {syntax}, which cannot be decoded";

    /// <summary>Judges an object as a whole. <see cref="SliceEligibility"/> then judges each of its images.</summary>
    internal static Exclusion? OfObject(DicomDataset header, bool correctedToo)
    {
        if (!correctedToo && Provenance.IsOwnOutput(header))
        {
            return Exclusion.NotASlice(OwnOutput);
        }

        if (EnhancedFrames.Holds(header))
        {
            var hasGroups = header.GetSequence(DicomTag.PerFrameFunctionalGroupsSequence).Count > 0;
            return hasGroups ? null : Exclusion.Defect("its frames have no functional groups");
        }

        return header.GetString(DicomTag.SOPClassUID) switch
        {
            DicomUID.CTImageStorage when header.GetInt32(DicomTag.NumberOfFrames) > 1 =>
                Exclusion.Defect("it has several frames but no position for each"),
            DicomUID.CTImageStorage => null,
            DicomUID.SecondaryCaptureImageStorage => Exclusion.NotASlice("it is a secondary capture, not a CT image"),
            var other when DicomUID.IsValid(other) => Exclusion.NotASlice($"it is not a CT image (SOP class {other})"),
            _ => Exclusion.Defect("it is not a CT image (SOP class unknown)"),
        };
    }

    private static string? WhyNotItsImages(DicomDataset header)
    {
        if (!EnhancedFrames.Holds(header))
        {
            return SliceEligibility.Of(header, correctedToo: false)?.Reason;
        }

        // A sender waits for this answer, so three frames speak for all. Each is judged when the series is read.
        var frames = new EnhancedFrames(header);
        int[] sample = [1, (frames.Count + 1) / 2, frames.Count];
        var exclusions = sample.Select(frame => SliceEligibility.Of(frames.Flatten(frame), correctedToo: false));
        return exclusions.Contains(null) ? null : exclusions.First()!.Reason;
    }
}
