using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Sources;

/// <summary>Turns the frames of an enhanced or legacy-converted CT (PS3.3 A.38, A.70) into the headers of single CT images (A.3).</summary>
public sealed class EnhancedFrames
{
    private static readonly DicomTag[] RequiredEvenIfEmpty = [KVP, AcquisitionNumber, SliceThickness, Manufacturer, Laterality];

    private readonly DicomDataset _common = new();
    private readonly DicomDataset _shared;
    private readonly IReadOnlyList<DicomDataset> _perFrame;
    private readonly IReadOnlyList<DicomDataset> _agents;

    public EnhancedFrames(DicomDataset header)
    {
        _shared = header.GetItem(SharedFunctionalGroupsSequence) ?? new DicomDataset();
        _perFrame = header.GetSequence(PerFrameFunctionalGroupsSequence);
        _agents = header.GetSequence(ContrastBolusAgentSequence);
        Array.ForEach(RequiredEvenIfEmpty, tag => _common.Set(tag, ""));
        foreach (var element in header.Where(element => !FunctionalGroups.IsMultiFrameOnly(element.Tag)))
        {
            _common.Set(element);
        }

        // One number, or one position outside the functional groups, cannot be that of several frames.
        if (Count > 1 || header.Contains(ConcatenationUID))
        {
            _common.Remove(InstanceNumber, ImagePositionPatient);
        }

        FunctionalGroups.Merge(_shared, _common);
    }

    public int Count => _perFrame.Count;

    public static bool Holds(DicomDataset header) =>
        header.GetString(SOPClassUID) is DicomUID.EnhancedCTImageStorage or DicomUID.LegacyConvertedEnhancedCTImageStorage;

    /// <summary>The header of the first frame. Null if the object has none.</summary>
    public static DicomDataset? First(DicomDataset header) =>
        Holds(header) && new EnhancedFrames(header) is { Count: > 0 } frames ? frames.Flatten(1) : null;

    /// <summary>
    /// The header of a frame, counted from 1. It keeps the SOP Class and Instance UID of the whole, and has an Instance
    /// Number only if the frame is the only one, or was converted from an image.
    /// </summary>
    public DicomDataset Flatten(int frame)
    {
        var image = _common.Clone();
        FunctionalGroups.Merge(_perFrame[frame - 1], image);

        var groups = new DicomDataset();
        foreach (var group in _shared.Concat(_perFrame[frame - 1]))
        {
            groups.Set(group);
        }

        MultiEnergy.GatherAcquisition(image, groups);
        NameContrastAgent(image, groups.GetSequence(ContrastBolusUsageSequence));
        return image.Contains(ImageLaterality) ? image.Remove(Laterality) : image;
    }

    /// <summary>A CT image has no place for an agent's route, volume and timing, but must say whether it had one.</summary>
    private void NameContrastAgent(DicomDataset image, IReadOnlyList<DicomDataset> usages)
    {
        var notYetGiven = usages
            .Where(usage => usage.GetString(ContrastBolusAgentAdministered) == "NO")
            .Select(usage => usage.GetInt32(ContrastBolusAgentNumber));
        var given = _agents.FirstOrDefault(agent => !notYetGiven.Contains(agent.GetInt32(ContrastBolusAgentNumber)));
        if (given?[CodeMeaning] is DicomValue name)
        {
            image.Set(name with { Tag = ContrastBolusAgent });
        }
    }
}
