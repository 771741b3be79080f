namespace MarNode.Routing.Storage;

/// <summary>The ledger's audit trail.</summary>
internal static class AuditRows
{
    private const int ExpiryBatch = 1000;

    public static void Add(LedgerSession session, AuditEntry entry, bool isUnsent) => session.Execute(
        """
        INSERT INTO audit (happened_at, kind, action, succeeded, actor, address, destination, patient_id, study_uid, series_id,
                           detail, is_unsent)
        VALUES (now_ms(), @kind, @Action, @Succeeded, @actor, @Address, @Destination,
                coalesce(@patientId, (SELECT patient_id FROM series WHERE id = @SeriesId)),
                coalesce(@studyUid, (SELECT study_uid FROM series WHERE id = @SeriesId)), @SeriesId, @detail, @isUnsent)
        """,
        new
        {
            kind = entry.Kind.ToString(),
            entry.Action,
            entry.Succeeded,
            actor = LedgerText.Clean(entry.Actor),
            entry.Address,
            entry.Destination,
            patientId = LedgerText.Clean(entry.PatientId),
            studyUid = LedgerText.Clean(entry.StudyUid),
            entry.SeriesId,
            detail = LedgerText.Clean(entry.Detail),
            isUnsent,
        });

    /// <summary>Whether the trail has lately had the same for the patient and study of the entry's series.</summary>
    public static bool HasLately(LedgerSession session, AuditEntry entry, long withinMs) => session.First<long?>(
        """
        SELECT a.id FROM series s JOIN audit a ON a.study_uid = s.study_uid
        WHERE s.id = @SeriesId AND a.happened_at BETWEEN now_ms() - @withinMs AND now_ms() AND a.patient_id = s.patient_id
          AND a.kind = @kind AND a.actor = @Actor AND a.detail = @Detail LIMIT 1
        """,
        new { entry.SeriesId, withinMs, kind = entry.Kind.ToString(), entry.Actor, entry.Detail }) is not null;

    /// <summary>The latest first. Neither filter minds the case of ASCII letters.</summary>
    public static List<AuditEntry> Find(LedgerSession session, string? patientId, string? actor, long? before, int count) =>
        session.Query<AuditEntry>(
            $"""
            SELECT * FROM audit WHERE id < @before
            {(patientId is null ? "" : "AND patient_id IS NOT NULL AND lower(patient_id) = lower(@patientId)")}
            {(actor is null ? "" : "AND lower(actor) = lower(@actor)")}
            ORDER BY id DESC LIMIT {count}
            """,
            new { patientId = LedgerText.Clean(patientId), actor = LedgerText.Clean(actor), before = before ?? long.MaxValue });

    /// <summary>False if nothing was that old.</summary>
    public static bool ForgetNext(LedgerSession session, long keptMs, bool keepsUnsent)
    {
        var deleted = session.Execute(
            $"""
            DELETE FROM audit WHERE id IN (SELECT id FROM audit ORDER BY id LIMIT {ExpiryBatch})
              AND happened_at < now_ms() - @keptMs {(keepsUnsent ? "AND NOT is_unsent" : "")}
            """,
            new { keptMs });
        if (deleted > 0)
        {
            Upkeep.NoteDeletion(session);
        }

        return deleted > 0;
    }
}
