using System.Collections.Specialized;
using System.IO.Enumeration;
using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.TestSupport;

/// <summary>dcm4chee-arc-light without a login, by its source and its conformance statement.</summary>
public sealed class Dcm4cheeArchive() : WebArchive("/dcm4chee-arc/aets/DCM4CHEE/rs")
{
    public override JsonObject Destination(string folder) => new() { ["Url"] = Url };

    protected override bool IsSignedIn(ReceivedRequest request) => true;

    protected override (int Status, JsonObject? Report) Store(string method, DicomFile file)
    {
        // StoreService: PATIENT_ID_MISSING_IN_OBJECT and CONFLICTING_PID_NOT_ACCEPTED.
        var (study, patient) = Identity(file);
        var isUnderAnother = Held.Select(Identity).Any(held => held.Study == study && held.Patient != patient);
        if (patient is null || isUnderAnother)
        {
            return (409, Failed(file, patient is null ? 0xA777 : 0xA778));
        }

        // StoreServiceEJB: where its overwrite policy forbids a replacement, the object is ignored without a failure.
        if (Older(file) is null)
        {
            Keep(file);
        }

        return (200, Stored(file));
    }

    protected override bool TakesSearch(NameValueCollection query) => true;

    /// <summary>
    /// "QIDO-RS Specifications": wildcards. Its fuzzy matching goes by sound, which is left out here.
    /// </summary>
    protected override bool Matches(string key, string value, bool isFuzzyName) =>
        FileSystemName.MatchesSimpleExpression(key, value, ignoreCase: false);

    private static (string? Study, string? Patient) Identity(DicomFile file) =>
        (file.Dataset.GetString(DicomTag.StudyInstanceUID), file.Dataset.GetString(DicomTag.PatientID));
}
