using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Derived;

/// <summary>What the objects of one study have in common.</summary>
internal static class PatientAndStudy
{
    private static readonly DicomTag[] Shared =
    [
        SpecificCharacterSet, TimezoneOffsetFromUTC, StudyInstanceUID, StudyDate, StudyTime, StudyID, StudyDescription, AccessionNumber, IssuerOfAccessionNumberSequence,
        ReferringPhysicianName, RequestAttributesSequence, InstitutionName, StationName, ProtocolName, BodyPartExamined, Laterality, PatientPosition,
        FrameOfReferenceUID, PositionReferenceIndicator, PatientIdentityRemoved, DeidentificationMethod, DeidentificationMethodCodeSequence,
    ];

    /// <summary>Type 2 in every object, and often lacking in de-identified sources.</summary>
    private static readonly DicomTag[] Required =
    [
        PatientName, PatientID, PatientBirthDate, PatientSex, StudyDate, StudyTime, StudyID, AccessionNumber,
        ReferringPhysicianName,
    ];

    /// <summary>Adds, without a value, what an object must have and lacks, and any more that its kind requires.</summary>
    public static void Complete(DicomDataset target, params DicomTag[] ofItsKind)
    {
        foreach (var tag in Required.Concat(ofItsKind).Where(tag => !target.Contains(tag)))
        {
            target.Set(tag, "");
        }
    }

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
