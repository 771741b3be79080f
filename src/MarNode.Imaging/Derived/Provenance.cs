using System.Globalization;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Dicom;

namespace MarNode.Imaging.Derived;

/// <summary>The mark that MarNode leaves on its results, and knows them by when a PACS sends them back.</summary>
public static class Provenance
{
    internal const string Product = "MarNode";

    /// <summary>The length of an ST value (PS3.5 6.2).</summary>
    private const int MaxDescriptionLength = 1024;

    private const string ReformatWords = "reformat after metal artifact reduction";

    /// <summary>Either of the two marks is enough, since some archives strip sequences and others rewrite descriptions.</summary>
    public static bool IsOwnOutput(DicomDataset header) =>
        header.GetSequence(DicomTag.ContributingEquipmentSequence).Any(equipment => equipment.GetString(DicomTag.Manufacturer) == Product)
        || header.GetString(DicomTag.DerivationDescription)?.StartsWith($"{Product} ", StringComparison.Ordinal) == true;

    /// <summary>Tells a reformat from the corrected series that it was made of.</summary>
    public static bool IsReformat(DicomDataset header) =>
        header.GetString(DicomTag.DerivationDescription)?.Contains(ReformatWords, StringComparison.Ordinal) == true;

    /// <summary>Marks <paramref name="image"/> as a result, with a description of how it was made.</summary>
    public static void Record(DicomDataset image, string derivation)
    {
        var description = $"{Product} {DicomImplementation.Version} {derivation}";
        var equipment = new DicomDataset()
            .SetSequence(DicomTag.PurposeOfReferenceCodeSequence, Code("109102", "Processing Equipment"))
            .Set(DicomTag.Manufacturer, Product)
            .Set(DicomTag.ManufacturerModelName, Product)
            .Set(DicomTag.SoftwareVersions, DicomImplementation.Version);
        image.Set(DicomTag.DerivationDescription, description[..Math.Min(description.Length, MaxDescriptionLength)])
            .SetSequence(DicomTag.ContributingEquipmentSequence, [.. image.GetSequence(DicomTag.ContributingEquipmentSequence), equipment]);
    }

    /// <summary>Makes a corrected image's header say that it is a reformat.</summary>
    internal static void RecordReformat(DicomDataset image, string how) => image
        .Set(DicomTag.DerivationDescription, $"{Product} {DicomImplementation.Version} {ReformatWords}: {how}")
        .SetSequence(DicomTag.DerivationCodeSequence,
            [.. image.GetSequence(DicomTag.DerivationCodeSequence), Code("113072", "Multiplanar reformatting")]);

    /// <summary>How one slice was made. A series' UIDs follow from what was asked for, and its headers say this.</summary>
    internal static string WhatRan(Pipeline pipeline, MetalDetector detector, SliceCorrection slice)
    {
        var settings = slice.Settings ?? pipeline.Settings;
        var action = slice.Action == pipeline.Name ? "" : $"; {slice.Action}";
        return string.Create(CultureInfo.InvariantCulture, $"pipeline {settings}, threshold {detector.ThresholdHu} HU{action}");
    }

    /// <summary>Adds what the source said of its own making, in its own encoding and as far as there is room.</summary>
    internal static void AppendSourceDerivation(DicomDataset image, ReadOnlySpan<byte> derivation)
    {
        byte[] own = [.. image.GetBytes(DicomTag.DerivationDescription).Span.TrimEnd(" "u8), .. "; source: "u8];
        var room = MaxDescriptionLength - own.Length;
        if (!derivation.IsEmpty && room > 0)
        {
            byte[] both = [.. own, .. image.CharacterSet.Truncate(derivation, room, room)];
            image.SetBytes(DicomTag.DerivationDescription, DicomVR.ST, both);
        }
    }

    /// <summary>Names the image or frame that <paramref name="image"/> was made from, pixel for pixel in the same place.</summary>
    internal static void ReferToSource(DicomDataset image, string sopClassUid, string sopInstanceUid, int? frame)
    {
        var source = new DicomDataset()
            .Set(DicomTag.ReferencedSOPClassUID, sopClassUid)
            .Set(DicomTag.ReferencedSOPInstanceUID, sopInstanceUid)
            .Set(DicomTag.SpatialLocationsPreserved, "YES")
            .SetSequence(DicomTag.PurposeOfReferenceCodeSequence, Code("121322", "Source image for image processing operation"));
        image.SetSequence(DicomTag.SourceImageSequence, frame is { } number ? source.Set(DicomTag.ReferencedFrameNumber, number) : source);
    }

    internal static DicomDataset Code(string value, string meaning, string scheme = "DCM") =>
        new DicomDataset().Set(DicomTag.CodeValue, value).Set(DicomTag.CodingSchemeDesignator, scheme).Set(DicomTag.CodeMeaning, meaning);
}
