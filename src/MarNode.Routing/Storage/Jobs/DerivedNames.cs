using MarNode.Dicom;
using MarNode.Imaging.Derived;

namespace MarNode.Routing.Storage;

/// <summary>A row of the table <c>derived_series</c>.</summary>
internal sealed record DerivedName
{
    public string Uid { get; init; } = "";

    /// <summary>Counts, from 1, the derived series of one source.</summary>
    public int Ordinal { get; init; } = 1;

    public string Suffix { get; init; } = SeriesNaming.Default.Suffix;

    public int NumberOffset { get; init; } = SeriesNaming.Default.NumberOffset;
}

/// <summary>Names a derived series so that it can be told from every earlier one of its source.</summary>
/// <param name="First">What the route calls a first one.</param>
/// <param name="Pipeline">That of the series to be named.</param>
/// <param name="Taken">The earlier ones. Each keeps its name when it is continued or made again.</param>
internal sealed record DerivedNames(SeriesNaming First, string Pipeline, IReadOnlyList<DerivedName> Taken)
{
    public static DerivedNames Read(LedgerSession session, Job job)
    {
        var named = session.Query<DerivedName>(
            "SELECT * FROM derived_series WHERE source = @source", new { source = SourceOf(session, job) });
        var olderThanTheTable = session.Query<string>(
            """
            SELECT j.report FROM series own JOIN series s ON s.uid = own.uid AND s.study_uid = own.study_uid JOIN jobs j ON j.series_id = s.id
            WHERE own.id = @SeriesId AND j.state = 'Corrected' AND j.output IS NULL AND j.report IS NOT NULL
            """,
            new { job.SeriesId });
        var unnamed = olderThanTheTable.Select(report => JobReport.FromJson(report).DerivedSeriesUid).OfType<string>();
        var taken = named.Concat(unnamed.Select(uid => new DerivedName { Uid = uid })).DistinctBy(name => name.Uid);
        return new DerivedNames(job.Plan.Output.Naming, job.Plan.Recipe.Pipeline, [.. taken]);
    }

    /// <summary>Has no effect if the series has a name already, or the name a series.</summary>
    public static void Add(LedgerSession session, string studyUid, string sourceUid, DerivedName name) =>
        Add(session, DicomUID.Derive(studyUid, sourceUid), name);

    public DerivedName For(string uid) =>
        Taken.FirstOrDefault(name => name.Uid == uid) ?? Nth(uid, Taken.Select(name => name.Ordinal).DefaultIfEmpty().Max() + 1);

    public DerivedName Nth(string uid, int ordinal) => new()
    {
        Uid = uid,
        Ordinal = ordinal,
        Suffix = ordinal == 1 ? First.Suffix : $"{First.Suffix} {ordinal} ({Pipeline})",
        NumberOffset = ordinal * First.NumberOffset,
    };

    /// <summary>Records the name of a job's series. False if a job on another route has taken it meanwhile.</summary>
    public bool TryKeep(LedgerSession session, Job job, string uid)
    {
        if (Taken.Any(name => name.Uid == uid))
        {
            return true;
        }

        Add(session, SourceOf(session, job), For(uid));
        return session.First<DerivedName>("SELECT * FROM derived_series WHERE uid = @uid", new { uid }) is { } kept && kept == For(uid);
    }

    private static void Add(LedgerSession session, string source, DerivedName name) => session.Execute(
        "INSERT INTO derived_series VALUES (@Uid, @source, @Ordinal, @Suffix, @NumberOffset) ON CONFLICT DO NOTHING",
        new { name.Uid, source, name.Ordinal, name.Suffix, name.NumberOffset });

    private static string SourceOf(LedgerSession session, Job job)
    {
        var (study, series) = session.First<(string, string)>("SELECT study_uid, uid FROM series WHERE id = @SeriesId", new { job.SeriesId });
        return DicomUID.Derive(study, series);
    }
}
