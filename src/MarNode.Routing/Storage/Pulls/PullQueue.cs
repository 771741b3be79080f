namespace MarNode.Routing.Storage;

/// <summary>The ledger's transitions that take a pull from its request to a node.</summary>
internal static class PullQueue
{
    private const string IsDue = """
        finished_at IS NULL AND due_at <= now_ms() AND destination NOT IN (SELECT name FROM destinations WHERE paused)
        """;

    /// <summary>Returns the ID of the new pull, or that of an equal one which has not finished.</summary>
    public static long Add(LedgerSession session, Pull pull) =>
        session.First<long?>(
            """
            SELECT id FROM pulls WHERE series_uid = @SeriesUid AND destination = @Destination AND finished_at IS NULL
              AND coalesce(pipeline, '') = @pipelineOrEmpty
            """,
            new { pull.SeriesUid, pull.Destination, pipelineOrEmpty = pull.Pipeline ?? "" })
        ?? session.Insert(
            """
            INSERT INTO pulls (destination, route, study_uid, series_uid, accession_number, description, pipeline, requested_by,
                               patient_name, patient_id, study_date, state, expected, due_at, created_at)
            VALUES (@Destination, @Route, @StudyUid, @SeriesUid, @AccessionNumber, @Description, @Pipeline, @RequestedBy,
                    @PatientName, @PatientId, @StudyDate, 'Waiting', @Expected, now_ms(), now_ms())
            """,
            pull);

    public static Pull? Read(LedgerSession session, long id) => session.First<Pull>("SELECT * FROM pulls WHERE id = @id", new { id });

    public static bool IsPaused(LedgerSession session, string destination) =>
        session.First<int>("SELECT count(*) FROM destinations WHERE name = @destination AND paused", new { destination }) > 0;

    public static List<string> DestinationsWithWork(LedgerSession session) =>
        session.Query<string>($"SELECT DISTINCT destination FROM pulls WHERE {IsDue}");

    /// <summary>Takes the destination's oldest pull that is due, or whose lease has run out.</summary>
    public static Pull? Claim(LedgerSession session, string destination, string lease, long leaseMs) => session.First<Pull>(
        $"""
        UPDATE pulls SET state = 'Running', lease = @lease, due_at = now_ms() + @leaseMs, tries = tries + 1, claimed_at = now_ms()
        WHERE id = (SELECT id FROM pulls WHERE destination = @destination AND {IsDue} ORDER BY id LIMIT 1 {session.SkipLocked})
        RETURNING *
        """,
        new { destination, lease, leaseMs });

    /// <summary>Whether a try that is still fetching a series had begun by then.</summary>
    public static bool WasRunning(LedgerSession session, string seriesUid, long at) => session.First<int>(
        "SELECT count(*) FROM pulls WHERE series_uid = @seriesUid AND finished_at IS NULL AND state = 'Running' AND claimed_at <= @at",
        new { seriesUid, at }) > 0;

    public static bool Renew(LedgerSession session, Pull pull, long leaseMs) => session.Execute(
        "UPDATE pulls SET due_at = now_ms() + @leaseMs WHERE id = @Id AND lease = @Lease", new { pull.Id, pull.Lease, leaseMs }) > 0;

    public static void Expect(LedgerSession session, Pull pull, int objects) =>
        session.Execute("UPDATE pulls SET expected = @objects WHERE id = @Id AND lease = @Lease", new { pull.Id, pull.Lease, objects });
}
