using System.Text;
using System.Text.Json;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Outlines;

/// <summary>What both kinds of object say of the patient, the study and themselves. It reads no clock, so a retry gives the same bytes.</summary>
internal static class OutlineHeader
{
    /// <summary>What describes the scan, and not an object that was made from it.</summary>
    private static readonly DicomTag[] OfTheScan = [StationName, ProtocolName, BodyPartExamined, Laterality, PatientPosition];

    /// <param name="image">The header of any image of the corrected series.</param>
    /// <param name="stack">The images that the object describes.</param>
    /// <param name="sopClassUid">The kind of object.</param>
    /// <param name="digit">Follows the images' Series Number in the object's.</param>
    public static DicomDataset Create(DicomDataset image, OutlinedStack stack, string sopClassUid, int digit)
    {
        var header = new DicomDataset();
        PatientAndStudy.Copy(image, header);
        header.Remove(OfTheScan);
        PatientAndStudy.Complete(header, PositionReferenceIndicator);

        var instanceUid = DicomUID.Derive(sopClassUid, DicomImplementation.Version, JsonSerializer.Serialize(stack.Images));
        var suffix = Encoding.ASCII.GetBytes($" outlines, {stack.Images.Count} {(stack.Images.Count == 1 ? "slice" : "slices")}");
        header.Set(SOPClassUID, sopClassUid)
            .Set(SOPInstanceUID, instanceUid)
            .Set(SeriesInstanceUID, OutlineObjects.SeriesUidOf(instanceUid))
            .Set(SeriesNumber, SeriesNaming.NumberBeside(image.GetInt32(SeriesNumber) ?? 0, digit))
            .SetBytes(SeriesDescription, DicomVR.LO, DerivedHeader.Description(image, suffix))
            .Set(InstanceNumber, 1)
            .Set(FrameOfReferenceUID, stack.Plane.FrameOfReferenceUid!)
            .Set(Manufacturer, Provenance.Product)
            .Set(ManufacturerModelName, Provenance.Product)
            .Set(SoftwareVersions, DicomImplementation.Version);
        Provenance.Record(header, "outlines of metal and of uncertain tissue");
        return header;
    }

    /// <summary>The time of the images, which stands in for that of the object. Null if they give none.</summary>
    public static (string Date, string Time)? Moment(DicomDataset image)
    {
        (DicomTag Date, DicomTag Time)[] sources = [(SeriesDate, SeriesTime), (StudyDate, StudyTime), (ContentDate, ContentTime)];
        foreach (var (dateTag, timeTag) in sources)
        {
            if (image.GetString(dateTag) is { Length: 8 } date && date.All(char.IsAsciiDigit))
            {
                var time = new string([.. (image.GetString(timeTag) ?? "").TakeWhile(sign => sign != '.').Where(char.IsAsciiDigit).Take(6)]);
                return (date, time.PadRight(6, '0'));
            }
        }

        return null;
    }

    public static DicomDataset Reference(OutlinedImage image) =>
        new DicomDataset().Set(ReferencedSOPClassUID, DicomUID.CTImageStorage).Set(ReferencedSOPInstanceUID, image.SopInstanceUid);
}
