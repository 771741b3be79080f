namespace MarNode.Routing.Storage;

/// <summary>The ledger stores the name.</summary>
public enum AuditKind
{
    Started,
    Stopped,
    SignIn,
    SignOut,

    /// <summary>A user asked for what their role does not allow.</summary>
    Denied,
    Search,

    /// <summary>A list showed the patient.</summary>
    Listed,
    SeriesViewed,
    ImagesViewed,
    Action,
    Received,
    Sent,

    /// <summary>A sender was turned away.</summary>
    Refused,
    AuditRead,
}

/// <summary>A row of the table <c>audit</c>. No text of it may hold a patient's name, nor what a peer has said.</summary>
public sealed record AuditEntry
{
    public long Id { get; init; }

    public DateTimeOffset At => DateTimeOffset.FromUnixTimeMilliseconds(HappenedAt);

    public AuditKind Kind { get; init; }

    /// <summary>Which one, if the kind is <see cref="AuditKind.Action"/>.</summary>
    public string? Action { get; init; }

    public bool Succeeded { get; init; } = true;

    /// <summary>A user, a sender's AE title, or a node.</summary>
    public string Actor { get; init; } = "";

    public string? Address { get; init; }

    public string? Destination { get; init; }

    /// <summary>Null if it is about no patient. The entry of a series takes this and the study from it.</summary>
    public string? PatientId { get; init; }

    public string? StudyUid { get; init; }

    public long? SeriesId { get; init; }

    public string Detail { get; init; } = "";

    internal long HappenedAt { get; init; }
}
