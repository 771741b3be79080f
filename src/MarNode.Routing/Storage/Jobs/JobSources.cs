using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>The latest version of one of a series' objects.</summary>
internal sealed record JobSource : SpoolEntry
{
    public long Id { get; init; }

    public string SopUid { get; init; } = "";

    /// <summary>Why its header rules out a correction. Null if it does not.</summary>
    public string? WhyNot { get; init; }

    /// <summary>Whether the series would have a hole without it.</summary>
    public bool IsSlice { get; init; }

    public string? Stack { get; init; }

    public string? Content { get; init; }

    /// <summary>About what its image will take, which is not compressed. A stack's key begins with the size of its slices.</summary>
    public long ImageBytes => Stack?.Split('x', ' ') is [var width, var height, ..]
        ? Math.Max(Bytes, sizeof(short) * long.Parse(width, null) * long.Parse(height, null))
        : Bytes;
}

/// <summary>An image of a MAR series.</summary>
internal sealed record EarlierImage : SpoolEntry
{
    public string SourceUid { get; init; } = "";
}

/// <summary>What the ledger knows of the objects that a job works on.</summary>
/// <param name="Objects">Each instance once, those that can be corrected first.</param>
/// <param name="Derived">The UIDs of those whose images the job's MAR series has, and need not be made again.</param>
/// <param name="LeftBehind">The slices that lie under another identity, and have not come again under this one.</param>
internal sealed record JobSources(List<JobSource> Objects, HashSet<string> Derived, int LeftBehind)
{
    /// <summary>
    /// The condition under which instance <c>i</c> is a slice. One that cannot be corrected still is, if it has the class of those
    /// that can, and their size and plane or none at all. A localizer lies in another plane.
    /// </summary>
    public const string Slice = """
        (i.why_not IS NULL OR EXISTS (
            SELECT 1 FROM instances good
            WHERE good.series_id = i.series_id AND good.job_id IS NULL AND good.why_not IS NULL
              AND good.sop_class_uid = i.sop_class_uid AND (i.stack IS NULL OR i.stack = good.stack)))
        """;

    /// <summary>The MAR series, if an earlier job has begun it.</summary>
    public string? DerivedSeriesUid { get; init; }

    /// <summary>The series' Accession Number, if its UID has come under another one before.</summary>
    public string? ChangedAccessionNumber { get; init; }

    /// <summary>What earlier jobs reported of the images that they added to the derived series.</summary>
    public IReadOnlyList<JobSlice> EarlierSlices { get; init; } = [];

    /// <summary>Those images.</summary>
    public IReadOnlyList<EarlierImage> EarlierImages { get; init; } = [];

    /// <summary>The slices that the job must make images of.</summary>
    public List<JobSource> Owed => Objects.FindAll(source => source.IsSlice && !Derived.Contains(source.SopUid));

    public long LastId => Objects.Select(source => source.Id).DefaultIfEmpty().Max();

    public static JobSources Read(LedgerSession session, Job job)
    {
        var objects = session.Query<JobSource>(
            $"""
            SELECT i.id, i.sop_uid, i.why_not, i.file, i.bytes, i.data_offset, i.digest, i.stack, i.content, {Slice} AS is_slice
            FROM instances i WHERE i.series_id = @SeriesId AND i.is_latest AND i.job_id IS NULL ORDER BY i.why_not IS NOT NULL, i.id
            """,
            new { job.SeriesId });
        var mar = MarSeriesRows.Current(session, job.SeriesId, job.Recipe);
        var derived = mar is null ? [] : ReadDerived(session, job, mar);
        return new JobSources(
            objects, [.. derived.Select(image => image.SourceUid)], mar is null ? CountLeftBehind(session, job) : 0)
        {
            DerivedSeriesUid = mar?.Uid,
            EarlierImages = derived,
            EarlierSlices = derived.Count == 0 ? [] : ReadEarlierSlices(session, mar!),
            ChangedAccessionNumber = ReadChangedAccessionNumber(session, job),
        };
    }

    public static bool IsSlice(LedgerSession session, long seriesId, string sopUid) => session.First<long?>(
        $"SELECT i.id FROM instances i WHERE i.sop_uid = @sopUid AND i.series_id = @seriesId AND i.is_latest AND {Slice}",
        new { seriesId, sopUid }) is not null;

    /// <summary>None, if the job must send images whose files are gone: it then makes them all again.</summary>
    private static List<EarlierImage> ReadDerived(LedgerSession session, Job job, MarSeries mar)
    {
        var images = session.Query<EarlierImage>(
            """
            SELECT i.source_uid, i.file, i.bytes, i.data_offset, i.digest FROM instances i JOIN jobs j ON j.id = i.job_id
            WHERE i.series_id = @SeriesId AND j.mar_id = @Id AND i.source_uid <> i.sop_uid
            """,
            mar);
        var served = session.Query<string>("SELECT DISTINCT destination FROM deliveries WHERE series_id = @SeriesId AND mar_id = @Id", mar);
        var sendsAll = job.Plan.Output.SendsAgain || job.Plan.Destinations.Except(served).Any();
        return sendsAll && images.Exists(image => image.File is null) ? [] : images;
    }

    private static JobSlice[] ReadEarlierSlices(LedgerSession session, MarSeries mar) =>
    [
        .. session.Query<string>("SELECT report FROM jobs WHERE series_id = @SeriesId AND mar_id = @Id AND report IS NOT NULL ORDER BY id", mar)
            .SelectMany(report => JobReport.FromJson(report).Slices)
            .Where(slice => slice.DerivedUid is not null)
            .DistinctBy(slice => (slice.SourceUid, slice.Frame)),
    ];

    private static string? ReadChangedAccessionNumber(LedgerSession session, Job job) => session.First<string>(
        """
        SELECT own.accession_number FROM series own JOIN series earlier ON earlier.uid = own.uid AND earlier.variant < own.variant
        WHERE own.id = @SeriesId AND earlier.patient_id = own.patient_id AND earlier.study_uid = own.study_uid
          AND earlier.accession_number <> own.accession_number
        """,
        new { job.SeriesId });

    /// <summary>
    /// The slices that this series had, and those of each that it has taken objects from. "+ 0" keeps the database to the index of
    /// UIDs.
    /// </summary>
    private static int CountLeftBehind(LedgerSession session, Job job) => session.First<int>(
        """
        SELECT count(DISTINCT i.sop_uid) FROM instances i
        WHERE i.job_id IS NULL AND i.why_not IS NULL
          AND i.series_id IN (
              SELECT id FROM series WHERE id = @SeriesId
              UNION SELECT was.series_id FROM instances moved JOIN instances was ON was.sop_uid = moved.sop_uid
              WHERE moved.series_id = @SeriesId AND moved.is_latest AND NOT was.is_latest
                AND (SELECT replaced_by FROM series WHERE id = was.series_id) IS NOT NULL)
          AND NOT EXISTS (SELECT 1 FROM instances here WHERE here.sop_uid = i.sop_uid AND here.series_id + 0 = @SeriesId AND here.is_latest)
        """,
        new { job.SeriesId });
}
