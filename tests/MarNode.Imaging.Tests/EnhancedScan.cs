using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests;

/// <summary>Builds enhanced CT images.</summary>
internal static class EnhancedScan
{
    /// <summary>The slices of <see cref="Scan.WithMetal"/> as frames, from the head down.</summary>
    public static DicomDataset Create(string sopClass = DicomUID.EnhancedCTImageStorage)
    {
        var slices = Enumerable.Range(0, 3).Reverse().Select(index => Scan.Slice(index, metal: index == 1)).ToArray();
        var image = slices[0].Clone();
        DicomDataset Move(DicomDataset slice, params DicomTag[] tags)
        {
            image.Remove(tags);
            return tags.Aggregate(new DicomDataset(), (item, tag) => item.Set(slice[tag]!));
        }

        var shared = new DicomDataset()
            .SetSequence(PixelMeasuresSequence, Move(slices[0], PixelSpacing, SliceThickness))
            .SetSequence(PlaneOrientationSequence, Move(slices[0], ImageOrientationPatient))
            .SetSequence(FrameVOILUTSequence, Move(slices[0], WindowCenter, WindowWidth))
            .SetSequence(FrameAnatomySequence, new DicomDataset().Set(FrameLaterality, "U"))
            .SetSequence(CTImageFrameTypeSequence, new DicomDataset().Set(FrameType, @"ORIGINAL\PRIMARY\VOLUME\NONE"));
        _ = sopClass == DicomUID.EnhancedCTImageStorage
            ? shared.SetSequence(CTXRayDetailsSequence, new DicomDataset().Set(KVP, 120)).SetSequence(CTExposureSequence, new DicomDataset().Set(XRayTubeCurrentInmA, 250.7))
            : shared.SetSequence(UnassignedSharedConvertedAttributesSequence, new DicomDataset().Set(KVP, 120).Set(XRayTubeCurrent, 251));
        var perFrame = Array.ConvertAll(slices, slice => new DicomDataset()
            .SetSequence(PlanePositionSequence, Move(slice, ImagePositionPatient))
            .SetSequence(PixelValueTransformationSequence, Move(slice, RescaleIntercept, RescaleSlope, RescaleType)));
        return image.Remove(KVP, AcquisitionNumber, Laterality).Set(SOPClassUID, sopClass).Set(NumberOfFrames, slices.Length)
            .SetSequence(SharedFunctionalGroupsSequence, shared)
            .SetSequence(PerFrameFunctionalGroupsSequence, perFrame)
            .SetBytes(PixelData, DicomVR.OW, slices.SelectMany(slice => slice.GetBytes(PixelData).ToArray()).ToArray());
    }

    public static DicomDataset Shared(DicomDataset image) => image.GetItem(SharedFunctionalGroupsSequence)!;

    public static IReadOnlyList<DicomDataset> PerFrame(DicomDataset image) => image.GetSequence(PerFrameFunctionalGroupsSequence);

    /// <summary>One of several objects of a series, with the first <paramref name="frames"/> frames.</summary>
    public static DicomDataset TimePoint(int timePoint, int instanceNumber, int frames = 3)
    {
        var image = Create().Set(SOPInstanceUID, $"1.2.3.{timePoint}").Set(InstanceNumber, instanceNumber).Set(NumberOfFrames, frames);
        image.SetSequence(PerFrameFunctionalGroupsSequence, PerFrame(image).Take(frames));
        foreach (var groups in PerFrame(image))
        {
            groups.SetSequence(FrameContentSequence, new DicomDataset().Set(TemporalPositionIndex, timePoint));
        }

        return image;
    }
}
