namespace MarNode.Routing.Storage;

/// <summary>How an object's identity stands to that of a series.</summary>
internal enum IdentityMatch
{
    Same,

    /// <summary>The object leaves empty what the series has, and otherwise agrees.</summary>
    Lacks,

    /// <summary>The object has what the series leaves empty, and contradicts nothing.</summary>
    Adds,
    Conflicts,
}

/// <summary>Whose images these are, and of which study. Null stands for an attribute that the ledger did not record.</summary>
internal sealed record PatientIdentity(
    string PatientId, string StudyUid, string PatientName, string AccessionNumber, string? Issuer, string? BirthDate, string? Sex)
{
    /// <summary>Archives change the letter case of a name, and its trailing delimiters mean nothing (PS3.5 6.2.1).</summary>
    private string?[] Values =>
        [PatientId, StudyUid, PatientName.TrimEnd('^', '=', ' ').ToUpperInvariant(), AccessionNumber, Issuer, BirthDate, Sex];

    public IdentityMatch Match(PatientIdentity arriving) => this == arriving
        ? IdentityMatch.Same
        : Values.Zip(arriving.Values, (known, given) => (known, given) switch
        {
            _ when known is null || given is null || known == given => IdentityMatch.Same,
            (_, "") => IdentityMatch.Lacks,
            ("", _) => IdentityMatch.Adds,
            _ => IdentityMatch.Conflicts,
        }).Max();

    public bool SharesIdAndStudy(PatientIdentity other) => PatientId == other.PatientId && StudyUid == other.StudyUid;

    public PatientIdentity FilledFrom(PatientIdentity other)
    {
        return new PatientIdentity(
            Either(PatientId, other.PatientId),
            Either(StudyUid, other.StudyUid),
            Either(PatientName, other.PatientName),
            Either(AccessionNumber, other.AccessionNumber),
            Either(Issuer, other.Issuer),
            Either(BirthDate, other.BirthDate),
            Either(Sex, other.Sex));

        static string Either(string? own, string? other) => string.IsNullOrEmpty(own) ? other ?? "" : own;
    }
}
