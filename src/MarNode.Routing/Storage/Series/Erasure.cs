namespace MarNode.Routing.Storage;

/// <summary>A series that is to be erased.</summary>
internal sealed record ErasedSeries
{
    public long Id { get; init; }

    public string Uid { get; init; } = "";

    public string StudyUid { get; init; } = "";

    public string PatientId { get; init; } = "";

    public string PatientName { get; init; } = "";

    public string AccessionNumber { get; init; } = "";

    public long FirstReceivedAt { get; init; }
}

/// <summary>The ledger's transition that removes series, and all else that it knows of their patient but the audit trail.</summary>
internal sealed class Erasure
{
    /// <summary>A shorter text would fit lines that are about something else.</summary>
    private const int MinTermLength = 4;

    private readonly LedgerSession _session;
    private readonly string _ids;
    private readonly List<Pull> _pulls;

    private Erasure(LedgerSession session, List<ErasedSeries> series)
    {
        _session = session;
        Series = series;
        _ids = string.Join(", ", series.Select(one => one.Id));

        // With a patient's last series go the pulls that brought none.
        var patientId = series[0].PatientId;
        var isLast = patientId != "" && session.First<long?>(
            $"SELECT id FROM series WHERE patient_id = @patientId AND id NOT IN ({_ids}) LIMIT 1", new { patientId }) is null;
        _pulls = session.Query<Pull>(
            $"""
            SELECT * FROM pulls
            WHERE series_id IN ({_ids}) OR (patient_id = @patientId AND (@isLast OR series_uid IN (SELECT uid FROM series WHERE id IN ({_ids}))))
            """,
            new { patientId, isLast });
    }

    public IReadOnlyList<ErasedSeries> Series { get; }

    /// <summary>
    /// Null if there is no such series. A patient is an ID and its issuer; a series without an ID shares its patient with its
    /// study alone.
    /// </summary>
    public static Erasure? Of(LedgerSession session, long seriesId, bool wholePatient, bool locks)
    {
        const string samePatient = """
            OR (s.patient_id = own.patient_id AND (s.patient_id <> '' OR (s.study_uid = own.study_uid AND s.study_uid <> ''))
                AND (s.patient_id_issuer = own.patient_id_issuer OR coalesce(s.patient_id_issuer, '') = ''
                     OR coalesce(own.patient_id_issuer, '') = ''))
            """;
        var series = session.Query<ErasedSeries>(
            $"""
            SELECT id, uid, study_uid, patient_id, patient_name, accession_number, first_received_at FROM series WHERE id IN (
                SELECT s.id FROM series own JOIN series s ON s.id = own.id {(wholePatient ? samePatient : "")} WHERE own.id = @seriesId)
            ORDER BY id {(locks ? session.ForUpdate : "")}
            """,
            new { seriesId });
        return series.Count == 0 ? null : new Erasure(session, series);
    }

    /// <summary>Why it must wait. Null if nothing speaks against it.</summary>
    public string? Obstacle()
    {
        if (Any($"deliveries d WHERE mar_id IS NULL AND state IN {Transitions.Open}") is { } undelivered)
        {
            return $"Series {undelivered} has originals that are not delivered.";
        }

        if (Any("jobs d WHERE state = 'Running'") is { } running)
        {
            return $"Series {running} is being corrected. Wait for the result.";
        }

        var halfSent = Any(
            $"""
            (SELECT series_id FROM deliveries d WHERE mar_id IS NOT NULL AND series_id IN ({_ids}) GROUP BY series_id, mar_id, destination
             HAVING count(lease) FILTER (WHERE due_at > now_ms()) > 0
                 OR (count(*) FILTER (WHERE state IN ('Pending', 'Parked', 'Held')) > 0
                     AND count(*) FILTER (WHERE {MarSeriesRows.HasLeft}) > 0)) d WHERE TRUE
            """);
        if (halfSent is not null)
        {
            return $"A MAR series of series {halfSent} is on its way. Wait for the rest, or withdraw it.";
        }

        return _pulls.Find(pull => pull.FinishedAt is null) is { } open ? $"Pull {open.Id} would bring the patient back. Cancel it." : null;
    }

    /// <summary>A sentence for each thing that is lost with the series.</summary>
    public IEnumerable<string> Losses()
    {
        if ((Any("jobs d WHERE state = 'Waiting'") ?? Any("deliveries d WHERE mar_id IS NOT NULL AND state IN ('Pending', 'Parked', 'Held')")) is { } unsent)
        {
            yield return $"A MAR series of series {unsent} is not yet made or sent, and never will be.";
        }

        if (Any($"({MarSeriesRows.OutdatedAndSent}) d WHERE TRUE") is { } outdated)
        {
            yield return $"An outdated or withdrawn MAR series of series {outdated} may still be in the PACS, and its alert ends.";
        }
    }

    /// <param name="spoolFolder">Within the data directory.</param>
    /// <param name="strays">Further files to delete, also within the data directory.</param>
    public void Apply(string spoolFolder, IEnumerable<string> strays)
    {
        _session.Execute(
            $"""
            INSERT INTO erased_files SELECT @spoolFolder || '/' || file FROM instances WHERE series_id IN ({_ids}) AND file IS NOT NULL;
            UPDATE upkeep SET erased_series_id = @last WHERE erased_series_id < @last
            """,
            new { spoolFolder, last = Series[^1].Id });
        _session.Execute("INSERT INTO erased_files VALUES (@path) ON CONFLICT DO NOTHING", strays.Select(path => new { path }).ToList());
        _session.Execute("DELETE FROM pulls WHERE id = @Id", _pulls.ConvertAll(pull => new { pull.Id }));
        ForgetActivity();
        foreach (var series in Series)
        {
            Expiry.Forget(_session, series.Id);
        }
    }

    private long? Any(string rows) => _session.First<long?>($"SELECT d.series_id FROM {rows} AND d.series_id IN ({_ids}) LIMIT 1");

    /// <summary>Searches and pulls belong to no series. Their lines name a study, and may quote what an archive said.</summary>
    private void ForgetActivity()
    {
        var terms = Series.Select(series => (series.PatientName, series.PatientId, series.AccessionNumber, series.StudyUid, series.Uid))
            .Concat(_pulls.Select(pull => (pull.PatientName, pull.PatientId, pull.AccessionNumber, pull.StudyUid, Uid: pull.SeriesUid)))
            .SelectMany(one => (string[])[one.PatientName, one.PatientName.Split('^')[0], one.PatientId, one.AccessionNumber, one.StudyUid, one.Uid])
            .Concat(_pulls.Select(pull => $"Pull {pull.Id}:"))
            .Where(term => term.Length >= MinTermLength).Distinct().ToList();
        var lines = _session.Query<(long Id, string Detail)>(
            "SELECT id, detail FROM events WHERE series_id IS NULL AND (kind = 'Search' OR kind LIKE 'Pull%')");
        _session.Execute(
            "DELETE FROM events WHERE id = @Id",
            lines.Where(line => terms.Exists(term => line.Detail.Contains(term, StringComparison.OrdinalIgnoreCase)))
                .Select(line => new { line.Id }).ToList());
    }
}
