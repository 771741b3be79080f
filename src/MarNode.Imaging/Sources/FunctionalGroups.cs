using System.Text.RegularExpressions;
using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Sources;

/// <summary>
/// Moves the attributes of functional groups (PS3.3 C.7.6.16) into the header of a single CT image. Any group may be what
/// tells two frames apart, so everything is kept unless it is listed here, as Standard Extended attributes where need be.
/// </summary>
internal static partial class FunctionalGroups
{
    private const int FirstPrivateBlock = 0x10;
    private const int LastPrivateBlock = 0xFF;

    /// <summary>What has a meaning only within the multi-frame object, or describes its making.</summary>
    private static readonly HashSet<DicomTag> MultiFrameOnly =
    [
        SharedFunctionalGroupsSequence, PerFrameFunctionalGroupsSequence, NumberOfFrames, RepresentativeFrameNumber,
        StereoPairsPresent, ConcatenationUID, ConcatenationFrameOffsetNumber, InConcatenationNumber,
        InConcatenationTotalNumber, SOPInstanceUIDOfConcatenationSource, DimensionOrganizationSequence,
        DimensionOrganizationType, DimensionIndexSequence, DimensionIndexValues, AcquisitionContextSequence,
        AcquisitionDuration, PixelPresentation, VolumetricProperties, VolumeBasedCalculationTechnique, ContentQualification,
        PresentationLUTShape, ReferencedImageEvidenceSequence, SourceImageEvidenceSequence, ReferencedRawDataSequence,
        ContrastBolusAgentSequence, ContrastBolusAgentNumber, DerivationImageSequence, ConversionSourceAttributesSequence,
        ReferencedPathIndex, ReferencedXRaySourceIndex, PixelData,
    ];

    /// <summary>The groups that a CT image holds as sequences too.</summary>
    private static readonly HashSet<DicomTag> Sequences =
    [
        RealWorldValueMappingSequence, MultienergyCTCharacteristicsSequence, MultienergyCTProcessingSequence,
        CTAdditionalXRaySourceSequence, ReferencedImageSequence,
    ];

    private static readonly Dictionary<DicomTag, DicomTag> Renamed = new()
    {
        [FrameType] = ImageType,
        [FrameComments] = ImageComments,
        [FrameLaterality] = ImageLaterality,
        [FrameAcquisitionDateTime] = AcquisitionDateTime,
    };

    private static readonly Dictionary<DicomTag, DicomTag> RenamedAndRounded = new()
    {
        [FrameAcquisitionNumber] = AcquisitionNumber,
        [ExposureTimeInms] = ExposureTime,
        [XRayTubeCurrentInmA] = XRayTubeCurrent,
        [ExposureInmAs] = Exposure,
    };

    public static bool IsMultiFrameOnly(DicomTag tag) => MultiFrameOnly.Contains(tag);

    /// <param name="groups">The item of the shared groups, or that of one frame.</param>
    /// <param name="image">The header that takes them.</param>
    public static void Merge(DicomDataset groups, DicomDataset image)
    {
        foreach (var group in groups.OfType<DicomSequence>().Where(group => group.Items.Count > 0 && !IsMultiFrameOnly(group.Tag)))
        {
            if (group.Tag.IsPrivate)
            {
                CopyPrivate(group, groups, image);
            }
            else if (Sequences.Contains(group.Tag))
            {
                image.Set(group);
            }
            else if (group.Tag == UnassignedSharedConvertedAttributesSequence || group.Tag == UnassignedPerFrameConvertedAttributesSequence)
            {
                RestoreConverted(group.Items[0], image);
            }
            else
            {
                Flatten(group, image);
            }
        }
    }

    private static void RestoreConverted(DicomDataset attributes, DicomDataset image)
    {
        foreach (var element in attributes.Where(element => element.Tag != SOPClassUID && element.Tag != SOPInstanceUID))
        {
            image.Set(element);
        }
    }

    /// <summary>Of a group with several items, such as one for each tube, only what they agree on is true of the image.</summary>
    private static void Flatten(DicomSequence group, DicomDataset image)
    {
        var first = group.Items[0];
        var others = group.Items.Skip(1);
        foreach (var element in first.Where(element => !IsMultiFrameOnly(element.Tag)))
        {
            if (others.All(item => element is DicomValue && item.GetString(element.Tag) == first.GetString(element.Tag)))
            {
                Copy(element, first, image);
            }
        }

        if (others.Any())
        {
            image.Set(group);
        }

        AddForOlderViewers(first, image);
    }

    private static void Copy(DicomElement element, DicomDataset item, DicomDataset image)
    {
        if (element.Tag.IsPrivate)
        {
            CopyPrivate(element, item, image);
        }
        else if (!RenamedAndRounded.TryGetValue(element.Tag, out var integerTag))
        {
            image.Set(element with { Tag = Renamed.GetValueOrDefault(element.Tag, element.Tag) });
        }
        else if (item.GetInt32(element.Tag) is { } number)
        {
            image.Set(integerTag, number);
        }
    }

    /// <summary>Viewers sort single images into phases by these attributes, and not by those of the functional groups.</summary>
    private static void AddForOlderViewers(DicomDataset item, DicomDataset image)
    {
        if (item.GetInt32(TemporalPositionIndex) is { } timePoint)
        {
            image.Set(TemporalPositionIdentifier, timePoint);
        }

        if (item.GetDouble(NominalCardiacTriggerDelayTime) is { } delayMs)
        {
            image.Set(TriggerTime, delayMs);
        }

        if (DateAndTime().Match(item.GetString(FrameAcquisitionDateTime) ?? "") is { Success: true } acquired)
        {
            image.Set(AcquisitionDate, acquired.Groups["date"].Value).Set(AcquisitionTime, acquired.Groups["time"].Value);
        }
    }

    /// <summary>Its block may be another creator's in the image, so it goes to its creator's or a free one (PS3.5 7.8.1).</summary>
    private static void CopyPrivate(DicomElement element, DicomDataset item, DicomDataset image)
    {
        var group = element.Tag.Group;
        var creatorTag = new DicomTag(group, (ushort)(element.Tag.Element >> 8));
        if (creatorTag.Element < FirstPrivateBlock || item[creatorTag] is not { } creator)
        {
            return;
        }

        var blocks = Enumerable.Range(FirstPrivateBlock, LastPrivateBlock - FirstPrivateBlock + 1)
            .Select(block => new DicomTag(group, (ushort)block));
        var ownBlocks = blocks.Where(tag => image.GetString(tag) == item.GetString(creatorTag));
        var freeBlocks = blocks.Prepend(creatorTag).Where(tag => !image.Contains(tag));
        foreach (var block in ownBlocks.Concat(freeBlocks).Take(1))
        {
            image.Set(creator with { Tag = block });
            image.Set(element with { Tag = new DicomTag(group, (ushort)((block.Element << 8) | (element.Tag.Element & 0xFF))) });
        }
    }

    [GeneratedRegex(@"^(?<date>[0-9]{8})(?<time>([0-9]{2}){1,3}(\.[0-9]{1,6})?)")]
    private static partial Regex DateAndTime();
}
