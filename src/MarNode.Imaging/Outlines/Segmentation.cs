using MarNode.Dicom;
using MarNode.Imaging.Derived;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Outlines;

/// <summary>The regions as a binary Segmentation (PS3.3 A.51), with a frame for each region and slice in which it has pixels.</summary>
internal static class Segmentation
{
    private const string StorageClass = "1.2.840.10008.5.1.4.1.1.66.4";

    public static DicomFile Create(DicomDataset image, OutlinedStack stack)
    {
        var frames = Region.All.SelectMany(region => stack.With(region).Select(slice => (Region: region, slice.Image, slice.Runs))).ToArray();
        var places = stack.Images.Intersect(frames.Select(frame => frame.Image)).Index().ToDictionary(slice => slice.Item, slice => slice.Index + 1);
        var series = new DicomDataset()
            .Set(SeriesInstanceUID, image.GetString(SeriesInstanceUID)!)
            .SetSequence(ReferencedInstanceSequence, stack.Images.Select(OutlineHeader.Reference));

        // Both are required, even of images whose dates were removed.
        var (date, time) = OutlineHeader.Moment(image) ?? ("19000101", "000000");
        var segmentation = OutlineHeader.Create(image, stack, StorageClass, digit: 2)
            .Set(Modality, "SEG")
            .Set(DeviceSerialNumber, "0")
            .Set(ContentDate, date)
            .Set(ContentTime, time)
            .Set(ImageType, "DERIVED", "PRIMARY")
            .Set(ContentLabel, "MAR_OUTLINES")
            .Set(ContentDescription, "Metal and uncertain tissue")
            .Set(ContentCreatorName, "")
            .Set(LossyImageCompression, image.GetString(LossyImageCompression) == "01" ? "01" : "00")
            .Set(SegmentationType, "BINARY")
            .Set(SegmentsOverlap, "NO")
            .SetSequence(SegmentSequence, Region.All.Select(region => Segment(region, stack)))
            .SetSequence(ReferencedSeriesSequence, series)
            .SetSequence(SharedFunctionalGroupsSequence, SharedGroups(stack))
            .SetSequence(PerFrameFunctionalGroupsSequence, frames.Select(frame => FrameGroups(frame.Region, frame.Image, places[frame.Image])));
        AddDimensions(segmentation);
        AddPixels(segmentation, stack, [.. frames.Select(frame => frame.Runs)]);
        return new DicomFile(segmentation);
    }

    /// <summary>The codes are from CID 7150 and 7151.</summary>
    private static DicomDataset Segment(Region region, OutlinedStack stack)
    {
        var tissue = Provenance.Code("85756007", "Tissue", "SCT");
        var isMetal = region == Region.Metal;
        return new DicomDataset()
            .Set(SegmentNumber, region.Number)
            .Set(SegmentLabel, region.Name)
            .Set(SegmentDescription, region.Describe(stack.Images))
            .Set(SegmentAlgorithmType, "AUTOMATIC")
            .Set(SegmentAlgorithmName, Provenance.Product)
            .Set(RecommendedDisplayCIELabValue, region.Lab)
            .SetSequence(SegmentedPropertyCategoryCodeSequence, isMetal ? Provenance.Code("260787004", "Physical object", "SCT") : tissue)
            .SetSequence(SegmentedPropertyTypeCodeSequence, isMetal ? Provenance.Code("40388003", "Implant", "SCT") : tissue);
    }

    private static DicomDataset SharedGroups(OutlinedStack stack)
    {
        var measures = new DicomDataset()
            .Set(PixelSpacing, stack.Plane.RowSpacingMm, stack.Plane.ColumnSpacingMm)
            .Set(SliceThickness, stack.Plane.ThicknessMm)
            .Set(SpacingBetweenSlices, stack.SpacingMm);
        return new DicomDataset()
            .SetSequence(PixelMeasuresSequence, measures)
            .SetSequence(PlaneOrientationSequence, new DicomDataset().Set(ImageOrientationPatient, stack.Plane.Orientation!.ToArray()));
    }

    private static DicomDataset FrameGroups(Region region, OutlinedImage image, int place)
    {
        var source = OutlineHeader.Reference(image)
            .Set(SpatialLocationsPreserved, "YES")
            .SetSequence(PurposeOfReferenceCodeSequence, Provenance.Code("121322", "Source image for image processing operation"));
        var derivation = new DicomDataset()
            .SetSequence(DerivationCodeSequence, Provenance.Code("113076", "Segmentation"))
            .SetSequence(SourceImageSequence, source);
        return new DicomDataset()
            .SetSequence(DerivationImageSequence, derivation)
            .SetSequence(FrameContentSequence, new DicomDataset().Set(DimensionIndexValues, region.Number, place))
            .SetSequence(PlanePositionSequence, new DicomDataset().Set(ImagePositionPatient, image.Outline!.Plane.CornerMm!.ToArray()))
            .SetSequence(SegmentIdentificationSequence, new DicomDataset().Set(ReferencedSegmentNumber, region.Number));
    }

    private static void AddDimensions(DicomDataset segmentation)
    {
        var uid = DicomUID.Derive(segmentation.GetString(SOPInstanceUID)!, "dimensions");
        segmentation
            .SetSequence(DimensionOrganizationSequence, new DicomDataset().Set(DimensionOrganizationUID, uid))
            .SetSequence(
                DimensionIndexSequence,
                Dimension(ReferencedSegmentNumber, SegmentIdentificationSequence),
                Dimension(ImagePositionPatient, PlanePositionSequence));

        DicomDataset Dimension(DicomTag attribute, DicomTag group) => new DicomDataset()
            .Set(DimensionOrganizationUID, uid)
            .SetBytes(DimensionIndexPointer, DicomVR.AT, Pointer(attribute))
            .SetBytes(FunctionalGroupPointer, DicomVR.AT, Pointer(group));

        static byte[] Pointer(DicomTag tag) => [(byte)tag.Group, (byte)(tag.Group >> 8), (byte)tag.Element, (byte)(tag.Element >> 8)];
    }

    /// <summary>A byte's lowest bit comes first, and a frame may begin in the middle of a byte (PS3.5 8.1.1).</summary>
    private static void AddPixels(DicomDataset segmentation, OutlinedStack stack, IReadOnlyList<int>[] frames)
    {
        var frameBits = (long)stack.Plane.Rows * stack.Plane.Columns;
        var bytes = new byte[(frames.Length * frameBits + 7) / 8];
        foreach (var (frame, runs) in frames.Index())
        {
            foreach (var bit in RunLengths.Indices(runs).Select(pixel => frame * frameBits + pixel))
            {
                bytes[bit / 8] |= (byte)(1 << (int)(bit % 8));
            }
        }

        segmentation.Set(SamplesPerPixel, 1)
            .Set(PhotometricInterpretation, "MONOCHROME2")
            .Set(NumberOfFrames, frames.Length)
            .Set(Rows, stack.Plane.Rows)
            .Set(Columns, stack.Plane.Columns)
            .Set(BitsAllocated, 1)
            .Set(BitsStored, 1)
            .Set(HighBit, 0)
            .Set(PixelRepresentation, 0)
            .SetBytes(PixelData, DicomVR.OB, bytes);
    }
}
