using System.Globalization;
using MarNode.Dicom;
using MarNode.Imaging.Outlines;

namespace MarNode.Imaging.Derived;

/// <summary>
/// A Key Object Selection document (PS3.3 A.35.4) that asks an archive to hide objects, as IHE's Imaging Object Change
/// Management defines it. Its reason is patient safety, since an archive may go on showing what is rejected for quality.
/// </summary>
public static class RejectionNote
{
    public const string SopClassUid = "1.2.840.10008.5.1.4.1.1.88.59";

    private const string Title = "Rejected for Patient Safety Reasons";

    /// <param name="study">The attributes of the patient and the study, in UTF-8. It becomes the note.</param>
    /// <param name="objects">What is rejected.</param>
    /// <param name="now">The time of the note.</param>
    public static DicomFile Create(
        DicomDataset study, IReadOnlyList<(string SeriesUid, string SopClassUid, string SopUid)> objects, DateTimeOffset now)
    {
        PatientAndStudy.Complete(study);
        var evidence = new DicomDataset()
            .Set(DicomTag.StudyInstanceUID, study.GetString(DicomTag.StudyInstanceUID) ?? "")
            .SetSequence(DicomTag.ReferencedSeriesSequence, objects.GroupBy(item => item.SeriesUid).Select(series => new DicomDataset()
                .Set(DicomTag.SeriesInstanceUID, series.Key)
                .SetSequence(DicomTag.ReferencedSOPSequence, series.Select(item => Reference(item.SopClassUid, item.SopUid)))));
        var template = new DicomDataset().Set(DicomTag.MappingResource, "DCMR").Set(DicomTag.TemplateIdentifier, "2010");
        return new DicomFile(study
            .Set(DicomTag.SOPClassUID, SopClassUid)
            .Set(DicomTag.SOPInstanceUID, DicomUID.Generate())
            .Set(DicomTag.SeriesInstanceUID, DicomUID.Generate())
            .Set(DicomTag.Modality, "KO")
            .Set(DicomTag.SeriesNumber, "9999")
            .Set(DicomTag.SeriesDescription, "Rejection note for a MAR series")
            .SetSequence(DicomTag.ReferencedPerformedProcedureStepSequence)
            .Set(DicomTag.Manufacturer, Provenance.Product)
            .Set(DicomTag.SoftwareVersions, DicomImplementation.Version)
            .Set(DicomTag.InstanceNumber, "1")
            .Set(DicomTag.ContentDate, now.ToString("yyyyMMdd", CultureInfo.InvariantCulture))
            .Set(DicomTag.ContentTime, now.ToString("HHmmss", CultureInfo.InvariantCulture))
            .SetSequence(DicomTag.CurrentRequestedProcedureEvidenceSequence, evidence)
            .Set(DicomTag.ValueType, "CONTAINER")
            .SetSequence(DicomTag.ConceptNameCodeSequence, Provenance.Code("113037", Title))
            .Set(DicomTag.ContinuityOfContent, "SEPARATE")
            .SetSequence(DicomTag.ContentTemplateSequence, template)
            .SetSequence(DicomTag.ContentSequence, objects.Select(item => ContentItem(item.SopClassUid, item.SopUid))));
    }

    private static DicomDataset Reference(string sopClassUid, string sopUid) =>
        new DicomDataset().Set(DicomTag.ReferencedSOPClassUID, sopClassUid).Set(DicomTag.ReferencedSOPInstanceUID, sopUid);

    private static DicomDataset ContentItem(string sopClassUid, string sopUid) => new DicomDataset()
        .Set(DicomTag.RelationshipType, "CONTAINS")
        .Set(DicomTag.ValueType, sopClassUid == StructureSet.StorageClass ? "COMPOSITE" : "IMAGE")
        .SetSequence(DicomTag.ReferencedSOPSequence, Reference(sopClassUid, sopUid));
}
