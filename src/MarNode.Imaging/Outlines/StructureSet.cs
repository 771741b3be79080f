using MarNode.Dicom;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Outlines;

/// <summary>The regions as an RT Structure Set (PS3.3 A.19).</summary>
internal static class StructureSet
{
    public const string StorageClass = "1.2.840.10008.5.1.4.1.1.481.3";

    /// <summary>Viewers draw in this order, and the uncertain tissue's inner edge would hide the metal's.</summary>
    private static readonly Region[] Drawn = [.. Region.All.Reverse()];

    /// <summary>Retired, but what planning systems expect in a reference to a study.</summary>
    private const string DetachedStudyManagement = "1.2.840.10008.3.1.2.3.1";

    /// <summary>In explicit VR, Contour Data holds 64 KB, and a point takes at most three times 17 bytes.</summary>
    private const int MaxPoints = 1280;

    public static DicomFile Create(DicomDataset image, OutlinedStack stack)
    {
        var moment = OutlineHeader.Moment(image);
        return new DicomFile(OutlineHeader.Create(image, stack, StorageClass, digit: 1)
            .Set(Modality, "RTSTRUCT")
            .Set(OperatorsName, "")
            .Set(StructureSetLabel, $"MAR {stack.Images.Count} slices")
            .Set(StructureSetDate, moment?.Date ?? "")
            .Set(StructureSetTime, moment?.Time ?? "")
            .Set(ApprovalStatus, "UNAPPROVED")
            .SetSequence(ReferencedFrameOfReferenceSequence, FrameOfReference(image, stack))
            .SetSequence(StructureSetROISequence, Drawn.Select(region => Definition(region, stack)))
            .SetSequence(ROIContourSequence, Drawn.Select(region => Contours(region, stack)))
            .SetSequence(RTROIObservationsSequence, Drawn.Select(Observation)));
    }

    private static DicomDataset FrameOfReference(DicomDataset image, OutlinedStack stack)
    {
        var series = new DicomDataset()
            .Set(SeriesInstanceUID, image.GetString(SeriesInstanceUID)!)
            .SetSequence(ContourImageSequence, stack.Images.Select(OutlineHeader.Reference));
        var study = new DicomDataset()
            .Set(ReferencedSOPClassUID, DetachedStudyManagement)
            .Set(ReferencedSOPInstanceUID, image.GetString(StudyInstanceUID) ?? "")
            .SetSequence(RTReferencedSeriesSequence, series);
        return new DicomDataset().Set(FrameOfReferenceUID, stack.Plane.FrameOfReferenceUid!).SetSequence(RTReferencedStudySequence, study);
    }

    private static DicomDataset Definition(Region region, OutlinedStack stack) => new DicomDataset()
        .Set(ROINumber, region.Number)
        .Set(ReferencedFrameOfReferenceUID, stack.Plane.FrameOfReferenceUid!)
        .Set(ROIName, region.Name)
        .Set(ROIDescription, region.Describe(stack.Images))
        .Set(ROIGenerationAlgorithm, "AUTOMATIC");

    /// <summary>It gives no type and no density: what a plan makes of the regions is the physicist's decision.</summary>
    private static DicomDataset Observation(Region region) => new DicomDataset()
        .Set(ObservationNumber, region.Number)
        .Set(ReferencedROINumber, region.Number)
        .Set(RTROIInterpretedType, "")
        .Set(ROIInterpreter, "");

    private static DicomDataset Contours(Region region, OutlinedStack stack)
    {
        var contours = (
            from slice in stack.With(region)
            let plane = slice.Image.Outline!.Plane
            from polygon in ContourTracer.Trace(RunLengths.Decode(slice.Runs, plane.Columns, plane.Rows), MaxPoints)
            select new DicomDataset()
                .SetSequence(ContourImageSequence, OutlineHeader.Reference(slice.Image))
                .Set(ContourGeometricType, "CLOSED_PLANAR")
                .Set(NumberOfContourPoints, polygon.Count)
                .Set(ContourData, polygon.SelectMany(corner => InPatient(corner, plane)).ToArray())).ToArray();
        var item = new DicomDataset().Set(ReferencedROINumber, region.Number).Set(ROIDisplayColor, region.Rgb);
        return contours.Length == 0 ? item : item.SetSequence(ContourSequence, contours);
    }

    /// <summary>Rounded to a micrometre, except for a coordinate that the whole slice shares: importers find the slice by it.</summary>
    private static IEnumerable<double> InPatient((int X, int Y) corner, SlicePlane plane)
    {
        var alongMm = (corner.X - 0.5) * plane.ColumnSpacingMm;
        var downMm = (corner.Y - 0.5) * plane.RowSpacingMm;
        for (var axis = 0; axis < 3; axis++)
        {
            var offsetMm = alongMm * plane.Orientation![axis] + downMm * plane.Orientation[3 + axis];
            var originMm = plane.CornerMm![axis];
            yield return Math.Abs(offsetMm) < 1e-6 ? originMm : Math.Round(originMm + offsetMm, 3);
        }
    }
}
