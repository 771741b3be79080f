using System.Text;
using System.Xml;
using System.Xml.Linq;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Auditing;

/// <summary>An entry of the audit trail as a DICOM audit message (PS3.15 A.5).</summary>
internal sealed class AuditMessage(AuditEntry entry, string node, MarNodeSettings settings)
{
    private const string Rfc3881 = "RFC-3881";
    private const string OwnScheme = "99MARNODE";

    private static readonly Code Source = new("110153", "Source Role ID");
    private static readonly Code Destination = new("110152", "Destination Role ID");
    private static readonly Code ApplicationActivity = new("110100", "Application Activity");
    private static readonly Code Accessed = new("110103", "DICOM Instances Accessed");
    private static readonly Code Transferred = new("110104", "DICOM Instances Transferred");
    private static readonly Code SecurityAlert = new("110113", "Security Alert");
    private static readonly Code Authentication = new("110114", "User Authentication");

    public XElement ToXml()
    {
        var (id, action, type) = Event();
        return new XElement(
            "AuditMessage",
            new XElement(
                "EventIdentification",
                Attribute("EventActionCode", action),
                Attribute("EventDateTime", XmlConvert.ToString(entry.At)),
                Attribute("EventOutcomeIndicator", entry.Succeeded ? "0" : "4"),
                id.As("EventID"),
                type?.As("EventTypeCode"),
                new XElement("EventOutcomeDescription", Legal(entry.Detail))),
            Participants(),
            new XElement(
                "AuditSourceIdentification",
                Attribute("AuditSourceID", node),
                new XElement("AuditSourceTypeCode", Attribute("csd-code", "4"))),
            Objects());
    }

    /// <summary>The ledger's texts hold no control character and no lone surrogate. XML forbids two more.</summary>
    private static string Legal(string text) => LedgerText.Clean(text).Replace('\uFFFE', '\uFFFD').Replace('\uFFFF', '\uFFFD');

    private static XAttribute? Attribute(string name, string? value) => value is null ? null : new(name, Legal(value));

    private static XElement Participant(string id, bool isRequestor, Code? role, string? address, string? aeTitle = null) => new(
        "ActiveParticipant",
        Attribute("UserID", id),
        Attribute("AlternativeUserID", aeTitle is null ? null : $"AETITLES={aeTitle}"),
        new XAttribute("UserIsRequestor", isRequestor),
        Attribute("NetworkAccessPointID", address),
        Attribute("NetworkAccessPointTypeCode", address is null ? null : System.Net.IPAddress.TryParse(address, out _) ? "2" : "1"),
        role?.As("RoleIDCode"));

    /// <summary>The schema asks for a name or a query. A patient's name is left empty.</summary>
    private static XElement ParticipantObject(string id, int type, int role, Code idType, XElement? content = null) => new(
        "ParticipantObjectIdentification",
        Attribute("ParticipantObjectID", id),
        new XAttribute("ParticipantObjectTypeCode", type),
        new XAttribute("ParticipantObjectTypeCodeRole", role),
        idType.As("ParticipantObjectIDTypeCode"),
        content ?? new XElement("ParticipantObjectName"));

    private (Code Id, string Action, Code? Type) Event() => entry.Kind switch
    {
        AuditKind.Started => (ApplicationActivity, "E", new("110120", "Application Start")),
        AuditKind.Stopped => (ApplicationActivity, "E", new("110121", "Application Stop")),
        AuditKind.SignIn => (Authentication, "E", new("110122", "Login")),
        AuditKind.SignOut => (Authentication, "E", new("110123", "Logout")),
        AuditKind.Denied => (SecurityAlert, "E", new("110132", "Use of Restricted Function")),
        AuditKind.Refused => (SecurityAlert, "E", new("Refused", "Sender Refused", OwnScheme)),
        AuditKind.Search => (new("110112", "Query"), "E", null),
        AuditKind.Listed => (new("110110", "Patient Record"), "R", null),
        AuditKind.SeriesViewed or AuditKind.ImagesViewed => (Accessed, "R", null),
        AuditKind.Received => (Transferred, "C", null),
        AuditKind.Sent => (Transferred, "R", null),
        AuditKind.AuditRead => (new("110101", "Audit Log Used"), "R", null),
        _ when entry.PatientId is null => (SecurityAlert, "E", ActionCode()),
        _ => (Accessed, entry.Action == "Erase" ? "D" : "U", ActionCode()),
    };

    private Code ActionCode() => new(entry.Action!, entry.Action!, OwnScheme);

    private XElement[] Participants() => entry.Kind switch
    {
        AuditKind.Started or AuditKind.Stopped => [Node(entry.Actor, new("110150", "Application"))],
        AuditKind.Received =>
        [
            Participant(entry.Actor, isRequestor: entry.Destination is null, Source, entry.Address, aeTitle: entry.Actor),
            Node(node, Destination, isRequestor: entry.Destination is not null),
        ],
        AuditKind.Sent => [Node(entry.Actor, Source, isRequestor: true), Peer()],
        AuditKind.Search when entry.Destination is not null => [Node(node, Source), Peer(), User(role: null)],
        AuditKind.Search => [User(Source), Node(node, Destination)],
        _ => [User(role: null), Node(node, role: null)],
    };

    private XElement User(Code? role) => Participant(entry.Actor, isRequestor: true, role, entry.Address);

    private XElement Node(string name, Code? role, bool isRequestor = false) =>
        Participant(name, isRequestor, role, name == node ? Environment.MachineName : null, settings.Listener.AeTitle);

    private XElement Peer()
    {
        var peer = settings.Destinations.GetValueOrDefault(entry.Destination!);
        return peer?.Url is { } url
            ? Participant(url, isRequestor: false, Destination, new Uri(url).IdnHost)
            : Participant(peer?.AeTitle ?? entry.Destination!, isRequestor: false, Destination, peer?.Host, peer?.AeTitle);
    }

    private IEnumerable<XElement> Objects()
    {
        if (entry.Kind == AuditKind.Search)
        {
            var query = new XElement("ParticipantObjectQuery", Convert.ToBase64String(Encoding.UTF8.GetBytes(entry.Detail)));
            yield return ParticipantObject("search", type: 2, role: 3, new("10", "Search Criteria", Rfc3881), query);
        }
        else if (entry.Kind == AuditKind.AuditRead)
        {
            var name = new XElement("ParticipantObjectName", "Security Audit Log");
            yield return ParticipantObject("/api/audit", type: 2, role: 13, new("12", "URI", Rfc3881), name);
        }
        else if (entry.PatientId is not null && entry.Kind != AuditKind.Denied)
        {
            if (entry.Kind != AuditKind.Listed)
            {
                yield return ParticipantObject(entry.StudyUid ?? "", type: 2, role: 3, new("110180", "Study Instance UID"));
            }

            yield return ParticipantObject(entry.PatientId, type: 1, role: 1, new("2", "Patient Number", Rfc3881));
        }
    }

    private sealed record Code(string Value, string Meaning, string Scheme = "DCM")
    {
        public XElement As(string element) =>
            new(element, Attribute("csd-code", Value), Attribute("codeSystemName", Scheme), Attribute("originalText", Meaning));
    }
}
