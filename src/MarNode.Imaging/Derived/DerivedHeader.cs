using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Derived;

/// <summary>Turns a copy of a source's header into that of its corrected image. It reads no clock, so a retry gives the same bytes.</summary>
internal static class DerivedHeader
{
    public const string Estimated = "Tissue is estimated by metal artifact reduction.";

    /// <summary>The length of an LO value (PS3.5 6.2).</summary>
    private const int MaxDescriptionLength = 64;

    /// <summary>The length of an LT value.</summary>
    private const int MaxCommentsLength = 10240;

    /// <summary>What describes the source's pixels, bytes or making, and would be untrue of the result.</summary>
    private static readonly DicomTag[] Stale =
    [
        SmallestImagePixelValue, LargestImagePixelValue, SmallestPixelValueInSeries, LargestPixelValueInSeries, IconImageSequence, HistogramSequence,
        DigitalSignaturesSequence, MACParametersSequence, DataSetTrailingPadding, ExtendedOffsetTable, ExtendedOffsetTableLengths, PlanarConfiguration,
        NumberOfFrames, InstanceCreationDate, InstanceCreationTime, InstanceCreatorUID, InstanceCoercionDateTime,
        SeriesDescriptionCodeSequence, MetalArtifactReductionSequence, MetalArtifactReductionApplied, MetalArtifactReductionAlgorithmIdentificationSequence,
    ];

    /// <summary>A source that comes again with one of these changed makes another image, even from the same pixels.</summary>
    private static readonly DicomTag[] Identity =
    [
        SOPInstanceUID, PatientID, PatientName, PatientBirthDate, PatientSex, AccessionNumber, SeriesDescription, InstanceNumber,
        FrameOfReferenceUID, ImagePositionPatient, ImageOrientationPatient, PixelSpacing, RescaleSlope, RescaleIntercept,
    ];

    /// <param name="image">The source's header, already holding the corrected pixel data.</param>
    /// <param name="sourceSyntax">The transfer syntax that the source came in.</param>
    /// <param name="frame">The source's frame, if it has several.</param>
    /// <param name="series">What all images of the derived series share.</param>
    /// <param name="settings">Everything beside the source that decides the result.</param>
    public static void Apply(DicomDataset image, DicomTransferSyntax sourceSyntax, int? frame, DerivedSeries series, string settings)
    {
        var pixels = Convert.ToHexString(SHA256.HashData(image.GetBytes(PixelData).Span));
        var instanceUid = DicomUID.Derive([series.Uid, $"{frame}", pixels, .. Identity.Select(tag => image.GetString(tag) ?? "")]);

        Provenance.ReferToSource(image, image.GetString(SOPClassUID)!, image.GetString(SOPInstanceUID) ?? "", frame);
        var sourceDerivation = EnergyLabels.Derivation(image);
        Provenance.Record(image, $"metal artifact reduction: {settings}");
        Provenance.AppendSourceDerivation(image, sourceDerivation.Span);
        EnergyLabels.KeepWeightingCode(image);
        EnergyLabels.AddValueMapping(image);
        image.SetBytes(ImageComments, DicomVR.LT, Comments(image))
            .Remove(Stale)
            .Remove([.. image.Select(element => element.Tag).Where(tag => tag.Element == 0 || tag.Group < SOPClassUID.Group)])
            .Set(SOPClassUID, DicomUID.CTImageStorage)
            .Set(SOPInstanceUID, instanceUid)
            .Set(SeriesInstanceUID, series.Uid)
            .Set(ImageType, ["DERIVED", "SECONDARY", "AXIAL", .. EnergyLabels.ImageTypeValues(image)])
            .Set(RescaleType, "HU")
            .Set(SeriesNumber, series.Number)
            .SetBytes(SeriesDescription, DicomVR.LO, Description(image, Encoding.ASCII.GetBytes($" {series.Suffix}")));
        if (sourceSyntax.MayBeLossy && image.GetString(LossyImageCompression) is null)
        {
            image.Set(LossyImageCompression, "01");
        }
    }

    /// <summary>One UID for all of a series' images, which the same images do not get again under another patient.</summary>
    public static string SeriesUid(IReadOnlyList<SourceSlice> slices, string settings)
    {
        var usualDemographics = slices.CountBy(slice => slice.Demographics).MaxBy(group => (group.Value, group.Key.Length)).Key;
        var identity = slices[0].Identity.Parts.Select(part => part ?? "");
        return DicomUID.Derive([.. identity, usualDemographics, DicomImplementation.Version, settings]);
    }

    /// <summary>Everything beside the source that decides a result.</summary>
    public static string Settings(Pipeline pipeline, MetalDetector detector) =>
        string.Create(CultureInfo.InvariantCulture, $"pipeline {pipeline.Settings}, threshold {detector.ThresholdHu} HU");

    /// <summary>
    /// What a reader must know, first because viewers show only the start; then the source's own comments. The source's
    /// text stays in its own encoding.
    /// </summary>
    public static byte[] Comments(DicomDataset source)
    {
        var number = source.GetInt32(SeriesNumber) is { } known ? FormattableString.Invariant($" {known}") : "";
        var description = source.GetBytes(SeriesDescription).Span.TrimEnd(" \0"u8);
        var uid = source.GetString(SeriesInstanceUID) is { } text && DicomUID.IsValid(text) ? $" ({text})" : "";
        var shortened = source.CharacterSet.Truncate(description, MaxDescriptionLength, int.MaxValue);
        byte[] quoted = description.IsEmpty ? [] : [.. " \""u8, .. shortened, .. "\""u8];
        byte[] own =
        [
            .. Encoding.ASCII.GetBytes($"{Estimated} Read beside the original series"),
            .. Encoding.ASCII.GetBytes(number), .. quoted, .. Encoding.ASCII.GetBytes($"{uid}."),
        ];
        var earlier = source.GetBytes(ImageComments).Span.TrimEnd(" \0"u8);
        var room = MaxCommentsLength - own.Length - 1;
        return earlier.IsEmpty ? own : [.. own, .. " "u8, .. source.CharacterSet.Truncate(earlier, room, room)];
    }

    /// <summary>The source's Series Description, cut to make room for an ASCII suffix that starts with a space.</summary>
    public static byte[] Description(DicomDataset source, ReadOnlySpan<byte> suffix)
    {
        var original = source.GetBytes(SeriesDescription).Span.TrimEnd(" \0"u8);
        var room = MaxDescriptionLength - suffix.Length;
        // Many readers count bytes rather than characters. What they accepted of the source, they must accept of the result.
        var maxBytes = original.Length <= MaxDescriptionLength ? room : int.MaxValue;
        return original.IsEmpty ? suffix[1..].ToArray() : [.. source.CharacterSet.Truncate(original, room, maxBytes).AsSpan().TrimEnd(" "u8), .. suffix];
    }
}
