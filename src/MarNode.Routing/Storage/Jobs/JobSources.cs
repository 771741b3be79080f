using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>The latest version of one of a series' objects.</summary>
internal sealed record JobSource : SpoolEntry
{
    public string SopUid { get; init; } = "";

    /// <summary>Why its header rules out a correction. Null if it does not.</summary>
    public string? WhyNot { get; init; }

    /// <summary>Whether the series would have a hole without it.</summary>
    public bool IsSlice { get; init; }
}

/// <summary>What the ledger knows of the objects that a job works on.</summary>
/// <param name="Objects">Each instance once, those that can be corrected first.</param>
/// <param name="Derived">The UIDs of those that already have their images in the job's derived series.</param>
/// <param name="LeftBehind">The slices of a series that this one replaces, which have not come again.</param>
internal sealed record JobSources(List<JobSource> Objects, HashSet<string> Derived, int LeftBehind)
{
    /// <summary>
    /// The condition under which instance <c>i</c> is a slice. One that cannot be corrected still is, if it has the class of those
    /// that can, and their size and plane or none at all. A localizer lies in another plane.
    /// </summary>
    private const string Slice = """
        (i.why_not IS NULL OR EXISTS (
            SELECT 1 FROM instances good
            WHERE good.series_id = i.series_id AND good.job_id IS NULL AND good.why_not IS NULL
              AND good.sop_class_uid = i.sop_class_uid AND (i.stack IS NULL OR i.stack = good.stack)))
        """;

    /// <summary>The derived series, if an earlier job has begun it.</summary>
    public string? DerivedSeriesUid { get; init; }

    /// <summary>The series' Accession Number, if its UID has come under another one before.</summary>
    public string? ChangedAccessionNumber { get; init; }

    /// <summary>What earlier jobs reported of the images that they added to the derived series.</summary>
    public IReadOnlyList<JobSlice> EarlierSlices { get; init; } = [];

    public static JobSources Read(LedgerSession session, Job job)
    {
        var objects = session.Query<JobSource>(
            $"""
            SELECT i.sop_uid, i.why_not, i.file, i.bytes, i.data_offset, i.digest, {Slice} AS is_slice FROM instances i
            WHERE i.series_id = @SeriesId AND i.is_latest AND i.job_id IS NULL ORDER BY i.why_not IS NOT NULL, i.id
            """,
            new { job.SeriesId });
        var reports = ReadEarlierReports(session, job);
        var earlier = reports.SelectMany(report => report.Slices).Where(slice => slice.DerivedUid is not null);
        return new JobSources(objects, JobResults.DerivedSources(session, job), CountLeftBehind(session, job))
        {
            DerivedSeriesUid = reports.Select(report => report.DerivedSeriesUid).FirstOrDefault(uid => uid is not null),
            EarlierSlices = [.. earlier.DistinctBy(slice => (slice.SourceUid, slice.Frame))],
            ChangedAccessionNumber = ReadChangedAccessionNumber(session, job),
        };
    }

    public static bool IsSlice(LedgerSession session, long seriesId, string sopUid) => session.First<long?>(
        $"SELECT i.id FROM instances i WHERE i.sop_uid = @sopUid AND i.series_id = @seriesId AND i.is_latest AND {Slice}",
        new { seriesId, sopUid }) is not null;

    private static List<JobReport> ReadEarlierReports(LedgerSession session, Job job)
    {
        var reports = session.Query<string>(
            """
            SELECT report FROM jobs
            WHERE series_id = @SeriesId AND recipe = @Recipe AND state = 'Corrected' AND report IS NOT NULL ORDER BY id
            """,
            new { job.SeriesId, job.Recipe });
        return reports.ConvertAll(JobReport.FromJson);
    }

    private static string? ReadChangedAccessionNumber(LedgerSession session, Job job) => session.First<string>(
        """
        SELECT own.accession_number FROM series own JOIN series earlier ON earlier.uid = own.uid AND earlier.variant < own.variant
        WHERE own.id = @SeriesId AND earlier.patient_id = own.patient_id AND earlier.study_uid = own.study_uid
          AND earlier.accession_number <> own.accession_number
        """,
        new { job.SeriesId });

    /// <summary>"+ 0" keeps the database to the index of UIDs.</summary>
    private static int CountLeftBehind(LedgerSession session, Job job) => session.First<int>(
        """
        SELECT count(DISTINCT i.sop_uid) FROM instances i
        WHERE i.is_latest AND i.job_id IS NULL AND i.why_not IS NULL
          AND i.series_id IN (
              SELECT former.id FROM series own JOIN series former ON former.uid = own.uid AND former.replaced_by IS NOT NULL
              WHERE own.id = @SeriesId AND EXISTS (
                  SELECT 1 FROM instances was JOIN instances moved ON moved.sop_uid = was.sop_uid
                  WHERE was.series_id = former.id AND NOT was.is_latest AND moved.series_id + 0 = own.id AND moved.is_latest))
          AND NOT EXISTS (SELECT 1 FROM instances here WHERE here.sop_uid = i.sop_uid AND here.series_id + 0 = @SeriesId AND here.is_latest)
        """,
        new { job.SeriesId });
}
