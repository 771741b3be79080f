using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Sources;

/// <summary>Turns the frames of an enhanced or legacy-converted CT (PS3.3 A.38, A.70) into the headers of single CT images (A.3).</summary>
internal sealed class EnhancedFrames
{
    private static readonly DicomTag[] MultiFrameOnly =
    [
        SharedFunctionalGroupsSequence, PerFrameFunctionalGroupsSequence, NumberOfFrames, RepresentativeFrameNumber, StereoPairsPresent,
        ConcatenationUID, ConcatenationFrameOffsetNumber, InConcatenationNumber, InConcatenationTotalNumber, SOPInstanceUIDOfConcatenationSource,
        DimensionOrganizationSequence, DimensionOrganizationType, DimensionIndexSequence, AcquisitionContextSequence, AcquisitionDuration,
        PixelPresentation, VolumetricProperties, VolumeBasedCalculationTechnique, ContentQualification, PresentationLUTShape,
        ReferencedImageEvidenceSequence, SourceImageEvidenceSequence, ReferencedRawDataSequence, ContrastBolusAgentSequence, PixelData,
    ];

    private static readonly DicomTag[] RequiredEvenIfEmpty = [KVP, AcquisitionNumber, SliceThickness, Manufacturer, Laterality];

    /// <summary>The attributes of functional groups that a CT image holds under the same tag.</summary>
    private static readonly HashSet<DicomTag> Shared =
    [
        PixelSpacing, SliceThickness, SpacingBetweenSlices, ImagePositionPatient, ImageOrientationPatient, RescaleIntercept, RescaleSlope, RescaleType,
        WindowCenter, WindowWidth, WindowCenterWidthExplanation, AnatomicRegionSequence, IrradiationEventUID, KVP, FocalSpots, FilterType,
        RotationDirection, RevolutionTime, SingleCollimationWidth, TotalCollimationWidth, TableHeight, GantryDetectorTilt, DataCollectionDiameter,
        TableSpeed, TableFeedPerRotation, SpiralPitchFactor, DistanceSourceToDetector, ReconstructionDiameter, ConvolutionKernel, CTDIvol,
        DataCollectionCenterPatient, ReconstructionTargetCenterPatient, MetalArtifactReductionApplied,
    ];

    private static readonly Dictionary<DicomTag, DicomTag> RenamedText = new()
    {
        [FrameType] = ImageType,
        [FrameComments] = ImageComments,
        [FrameLaterality] = ImageLaterality,
        [FrameAcquisitionDateTime] = AcquisitionDateTime,
    };

    private static readonly Dictionary<DicomTag, DicomTag> RenamedIntegers = new()
    {
        [FrameAcquisitionNumber] = AcquisitionNumber,
        [ExposureTimeInms] = ExposureTime,
        [XRayTubeCurrentInmA] = XRayTubeCurrent,
        [ExposureInmAs] = Exposure,
    };

    private readonly DicomDataset _common = new();
    private readonly IReadOnlyList<DicomDataset> _perFrame;
    private readonly int _framesBefore;

    public EnhancedFrames(DicomDataset header)
    {
        _perFrame = header.GetSequence(PerFrameFunctionalGroupsSequence);
        _framesBefore = header.GetInt32(ConcatenationFrameOffsetNumber) ?? 0;
        Array.ForEach(RequiredEvenIfEmpty, tag => _common.Set(tag, ""));
        foreach (var element in header.Where(element => !MultiFrameOnly.Contains(element.Tag)))
        {
            _common.Set(element);
        }

        // A CT image has no place for an agent's route, volume and timing, but must not lose that there was one.
        if (header.GetItem(ContrastBolusAgentSequence)?[CodeMeaning] is DicomValue agent)
        {
            _common.Set(agent with { Tag = ContrastBolusAgent });
        }

        Merge(header.GetItem(SharedFunctionalGroupsSequence) ?? new DicomDataset(), _common);
    }

    public int Count => _perFrame.Count;

    public static bool Holds(DicomDataset header) => header.GetString(SOPClassUID) is DicomUID.EnhancedCTImageStorage or DicomUID.LegacyConvertedEnhancedCTImageStorage;

    /// <summary>The header of a frame, counted from 1. It keeps the SOP Class and Instance UID of the whole.</summary>
    public DicomDataset Flatten(int frame)
    {
        var image = _common.Clone();
        if (Count > 1 || _framesBefore > 0)
        {
            image.Set(InstanceNumber, Math.Clamp((double)_framesBefore + frame, 1, int.MaxValue));
        }

        Merge(_perFrame[frame - 1], image);
        return image.Contains(ImageLaterality) ? image.Remove(Laterality) : image;
    }

    private static void Merge(DicomDataset groups, DicomDataset image)
    {
        foreach (var group in groups.OfType<DicomSequence>().Where(group => !group.Tag.IsPrivate && group.Items.Count > 0))
        {
            var isLegacy = group.Tag == UnassignedSharedConvertedAttributesSequence || group.Tag == UnassignedPerFrameConvertedAttributesSequence;
            foreach (var element in group.Items[0])
            {
                if (Shared.Contains(element.Tag) || (isLegacy && element.Tag != SOPClassUID && element.Tag != SOPInstanceUID))
                {
                    image.Set(element);
                }
                else if (RenamedText.TryGetValue(element.Tag, out var tag))
                {
                    image.Set(element with { Tag = tag });
                }
                else if (RenamedIntegers.TryGetValue(element.Tag, out tag) && group.Items[0].GetInt32(element.Tag) is { } number)
                {
                    image.Set(tag, number);
                }
            }
        }
    }
}
