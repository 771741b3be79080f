namespace MarNode.Routing.Storage;

/// <summary>Writes the search texts of earlier releases anew, which SQL cannot do alike on both databases.</summary>
internal static class SearchTexts
{
    /// <summary>It grows whenever <see cref="SeriesLabel"/> spells a text in another way.</summary>
    private const int Version = 1;

    private const int RowsAtOnce = 5000;

    public static void Upgrade(LedgerSession session)
    {
        if (session.First<int>("SELECT search_version FROM upkeep") >= Version)
        {
            return;
        }

        for (long after = 0; Read(session, after) is [.., var last] rows; after = last.Id)
        {
            var outdated = rows.Select(row => (Row: row, Label: row.ToLabel()))
                .Where(
                    one => one.Label.SearchText != one.Row.SearchText || one.Label.PatientText != one.Row.PatientText)
                .Select(one => new { one.Row.Id, one.Label.SearchText, one.Label.PatientText });
            session.Execute(
                "UPDATE series SET search_text = @SearchText, patient_text = @PatientText WHERE id = @Id",
                outdated.ToList());
        }

        session.Execute($"UPDATE upkeep SET search_version = {Version}");
    }

    private static List<SearchRow> Read(LedgerSession session, long after) => session.Query<SearchRow>(
        $"""
        SELECT id, uid, study_uid, modality, description, study_description, accession_number, patient_name, patient_id,
               calling_ae, search_text, patient_text
        FROM series WHERE id > @after ORDER BY id LIMIT {RowsAtOnce}
        """,
        new { after });

    private sealed record SearchRow(
        long Id,
        string Uid,
        string StudyUid,
        string Modality,
        string Description,
        string StudyDescription,
        string AccessionNumber,
        string PatientName,
        string PatientId,
        string CallingAe,
        string SearchText,
        string PatientText)
    {
        public SeriesLabel ToLabel()
        {
            var identity = new PatientIdentity(PatientId, StudyUid, PatientName, AccessionNumber, null, null, null);
            return new(
                Uid, identity, Modality, SeriesNumber: "", Description, StudyDescription, CallingAe, CalledAe: "");
        }
    }
}
