using System.Globalization;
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

    /// <summary>No more images may get its UID.</summary>
    public bool IsRetired { get; init; }
}

/// <summary>Names a derived series so that it can be told from every other series of its study.</summary>
/// <param name="First">What the route calls a first one.</param>
/// <param name="Pipeline">That of the series to be named.</param>
/// <param name="Taken">The earlier ones of its source. Each keeps its name when it is continued or made again.</param>
internal sealed record DerivedNames(SeriesNaming First, string Pipeline, IReadOnlyList<DerivedName> Taken)
{
    public int SourceNumber { get; init; }

    /// <summary>The Series Numbers that the node has seen or given in the study.</summary>
    public IReadOnlyList<long> Numbers { get; init; } = [];

    public static DerivedNames Read(LedgerSession session, Job job)
    {
        var (study, uid, number) = SourceOf(session, job);
        var named = session.Query<DerivedName>(
            "SELECT * FROM derived_series WHERE source = @source", new { source = DicomUID.Derive(study, uid) });

        // Those of schemas 1 and 2 have no row of their own, and had the default name.
        var made = session.Query<(string SourceUid, string SourceNumber, string Uid, string State, int? Offset)>(
            """
            SELECT s.uid, s.series_number, m.uid, m.state, (SELECT number_offset FROM derived_series WHERE uid = m.uid)
            FROM series s JOIN mar_series m ON m.series_id = s.id WHERE s.study_uid = @study AND (@study <> '' OR s.uid = @uid)
            """,
            new { study, uid });
        var unnamed = made.Where(row => row.SourceUid == uid)
            .Select(row => new DerivedName { Uid = row.Uid, IsRetired = row.State != nameof(MarState.Current) });
        var seen = session.Query<string>("SELECT DISTINCT series_number FROM series WHERE study_uid = @study AND @study <> ''", new { study });
        var given = session.Query<long>("SELECT series_number FROM derived_series WHERE study = @hash", new { hash = Hash(study, uid) });
        var output = job.Plan.Output;
        return new DerivedNames(output.Naming, job.Plan.Recipe.Pipeline, [.. named.Concat(unnamed).DistinctBy(name => name.Uid)])
        {
            SourceNumber = Parse(number),
            Numbers =
            [
                .. seen.Select(Parse),
                .. given,
                .. made.Select(row => (long)Parse(row.SourceNumber) + (row.Offset ?? SeriesNaming.Default.NumberOffset)),
                .. output.ArchiveNumbers ?? [],
            ],
        };
    }

    /// <summary>Has no effect if the series has a name already, or the name a series.</summary>
    public static void Add(LedgerSession session, string studyUid, string sourceUid, DerivedName name, long? number = null) =>
        session.Execute(
            """
            INSERT INTO derived_series (uid, source, ordinal, suffix, number_offset, study, series_number)
            VALUES (@Uid, @source, @Ordinal, @Suffix, @NumberOffset, @study, @number) ON CONFLICT DO NOTHING
            """,
            new
            {
                name.Uid,
                source = DicomUID.Derive(studyUid, sourceUid),
                name.Ordinal,
                name.Suffix,
                name.NumberOffset,
                study = number is null ? null : Hash(studyUid, sourceUid),
                number,
            });

    public static void Retire(LedgerSession session, string uid) =>
        session.Execute("UPDATE derived_series SET is_retired = TRUE WHERE uid = @uid", new { uid });

    public static string? ImagesOf(LedgerSession session, string uid) =>
        session.First<string>("SELECT images FROM derived_series WHERE uid = @uid", new { uid });

    public static void SetImages(LedgerSession session, string uid, string hash) =>
        session.Execute("UPDATE derived_series SET images = @hash WHERE uid = @uid", new { uid, hash });

    /// <summary>The first that is not retired, of the UIDs that follow from <paramref name="uid"/>.</summary>
    public string Unretired(string uid) =>
        Taken.Any(name => name.Uid == uid && name.IsRetired) ? Unretired(DicomUID.Derive(uid, "next")) : uid;

    public DerivedName For(string uid)
    {
        if (Taken.FirstOrDefault(name => name.Uid == uid) is { } kept)
        {
            return kept;
        }

        var next = Nth(uid, Taken.Select(name => name.Ordinal).DefaultIfEmpty().Max() + 1);
        while (Numbers.Contains((long)SourceNumber + next.NumberOffset))
        {
            next = next with { NumberOffset = next.NumberOffset + Math.Max(1, First.NumberOffset) };
        }

        return next;
    }

    public DerivedName Nth(string uid, int ordinal) => new()
    {
        Uid = uid,
        Ordinal = ordinal,
        Suffix = ordinal == 1 ? First.Suffix : $"{First.Suffix} {ordinal} ({Pipeline})",
        NumberOffset = ordinal * First.NumberOffset,
    };

    /// <summary>Records the name of a job's series. False if its name or number has been taken, or its UID retired, meanwhile.</summary>
    public bool TryKeep(LedgerSession session, Job job, string uid)
    {
        var present = Read(session, job);
        var name = For(uid);
        if (present.For(uid) != name || name.IsRetired)
        {
            return false;
        }

        if (present.Taken.Contains(name))
        {
            return true;
        }

        var (study, source, _) = SourceOf(session, job);
        Add(session, study, source, name, (long)SourceNumber + name.NumberOffset);
        return session.First<DerivedName>("SELECT * FROM derived_series WHERE uid = @uid", new { uid }) == name;
    }

    private static (string Study, string Uid, string Number) SourceOf(LedgerSession session, Job job) =>
        session.First<(string, string, string)>("SELECT study_uid, uid, series_number FROM series WHERE id = @SeriesId", new { job.SeriesId });

    /// <summary>A series without a study stands alone.</summary>
    private static string Hash(string studyUid, string sourceUid) => DicomUID.Derive(studyUid == "" ? sourceUid : studyUid);

    private static int Parse(string number) => int.TryParse(number, CultureInfo.InvariantCulture, out var parsed) ? parsed : 0;
}
