namespace MarNode.Routing.Storage;

/// <summary>A row of the table <c>series</c>, without its descriptions.</summary>
internal sealed record SeriesRow
{
    public const string Columns = """
        id, route, variant, priority, state, instance_count, replaced_by, patient_id, study_uid, patient_name, accession_number,
        patient_id_issuer, patient_birth_date, patient_sex, revision, may_be_partial, last_received_at, retained_from, now_ms() AS now
        """;

    public long Id { get; init; }

    public string Route { get; init; } = "";

    /// <summary>Numbers, from 0, the identities that the Series Instance UID has come under.</summary>
    public int Variant { get; init; }

    public int Revision { get; init; }

    /// <summary>A pull has brought new objects, and has not found the series whole since.</summary>
    public bool MayBePartial { get; init; }

    public long LastReceivedAt { get; init; }

    public long? RetainedFrom { get; init; }

    /// <summary>When the row was read.</summary>
    public long Now { get; init; }

    public int Priority { get; init; }

    public CorrectionState State { get; init; }

    public int InstanceCount { get; init; }

    public long? ReplacedBy { get; init; }

    public string PatientId { get; init; } = "";

    public string StudyUid { get; init; } = "";

    public string PatientName { get; init; } = "";

    public string AccessionNumber { get; init; } = "";

    public string? PatientIdIssuer { get; init; }

    public string? PatientBirthDate { get; init; }

    public string? PatientSex { get; init; }

    public PatientIdentity Identity =>
        new(PatientId, StudyUid, PatientName, AccessionNumber, PatientIdIssuer, PatientBirthDate, PatientSex);

    public static SeriesRow Read(LedgerSession session, long seriesId) =>
        session.First<SeriesRow>($"SELECT {Columns} FROM series WHERE id = @seriesId", new { seriesId })!;
}
