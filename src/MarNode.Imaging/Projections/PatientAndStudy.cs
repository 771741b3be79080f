using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Projections;

/// <summary>What projections and the images made from them have in common.</summary>
internal static class PatientAndStudy
{
    private static readonly DicomTag[] Shared =
    [
        SpecificCharacterSet, TimezoneOffsetFromUTC, StudyInstanceUID, StudyDate, StudyTime, StudyID, StudyDescription, AccessionNumber, IssuerOfAccessionNumberSequence,
        ReferringPhysicianName, RequestAttributesSequence, InstitutionName, StationName, ProtocolName, BodyPartExamined, Laterality, PatientPosition,
        FrameOfReferenceUID, PositionReferenceIndicator, PatientIdentityRemoved, DeidentificationMethod, DeidentificationMethodCodeSequence,
    ];

    /// <summary>Text is copied as bytes with its character set, so the target's own text must be ASCII.</summary>
    public static void Copy(DicomDataset source, DicomDataset target)
    {
        target.Remove(SpecificCharacterSet);
        foreach (var element in source.Where(element => element.Tag.Element != 0 && (element.Tag.Group == PatientID.Group || Shared.Contains(element.Tag))))
        {
            target.Set(element);
        }
    }
}
