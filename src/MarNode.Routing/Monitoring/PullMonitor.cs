using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>One series that was asked for, and what has become of it.</summary>
internal sealed record PullSummary(long Id, string Destination, string StudyUid, string SeriesUid, PullState State, string? Reason)
{
    public required PullStory Story { get; init; }

    /// <summary>Whether it has failed, and is a problem until it is repeated or acknowledged.</summary>
    public bool NeedsAttention { get; init; }

    /// <summary>Null if patients are hidden.</summary>
    public string? PatientName { get; init; }

    /// <inheritdoc cref="PatientName"/>
    public string? PatientId { get; init; }

    public DateOnly? StudyDate { get; init; }

    public string AccessionNumber { get; init; } = "";

    public string Description { get; init; } = "";

    /// <summary>Null if the choice was left to the routes.</summary>
    public string? Pipeline { get; init; }

    public string RequestedBy { get; init; } = "";

    public DateTimeOffset RequestedAt { get; init; }

    public DateTimeOffset? FinishedAt { get; init; }

    /// <summary>The objects that the destination says it has. Zero if it does not say.</summary>
    public int Expected { get; init; }

    public int Tries { get; init; }

    /// <summary>What has arrived, with its correction and delivery. Null before the first object.</summary>
    public SeriesSummary? Series { get; init; }
}

/// <summary>Its mark is null where the list ends.</summary>
internal sealed record PullPage(IReadOnlyList<PullSummary> Pulls, long? Older);

/// <summary>Reads the pulls. It throws <see cref="LedgerException"/> while the database cannot be reached.</summary>
internal sealed class PullMonitor(Ledger ledger, LiveSettings live)
{
    private const int PageSize = 25;

    /// <summary>The latest first.</summary>
    public Task<PullPage> ListAsync(long? before) => ledger.ReadAsync(session =>
    {
        var pulls = session.Query<Pull>(
            $"SELECT * FROM pulls WHERE id < @before ORDER BY id DESC LIMIT {PageSize + 1}", new { before = before ?? long.MaxValue });
        return new PullPage([.. pulls.Take(PageSize).Select(pull => Summary(session, pull))], pulls.Count > PageSize ? pulls[PageSize - 1].Id : null);
    });

    /// <summary>Null if there is no such pull.</summary>
    public Task<PullSummary?> FindAsync(long id) =>
        ledger.ReadAsync(session => PullQueue.Read(session, id) is { } pull ? Summary(session, pull) : null);

    /// <summary>The images have the last word on whose they are.</summary>
    private PullSummary Summary(LedgerSession session, Pull pull)
    {
        var hidesPatients = live.Current.Dashboard.HidePatientNames;
        var series = pull.SeriesId is { } id
            ? SeriesQueries.Summaries(session, [id], hidesPatients).FirstOrDefault() : null;
        return new(pull.Id, pull.Destination, pull.StudyUid, pull.SeriesUid, pull.State, pull.Reason)
        {
            Story = PullStory.Of(session, pull, series),
            NeedsAttention = pull.NeedsAttention,
            PatientName = hidesPatients ? null : series?.PatientName ?? pull.PatientName,
            PatientId = hidesPatients ? null : series?.PatientId ?? pull.PatientId,
            StudyDate = series?.StudyDate ?? LedgerTime.Day(pull.StudyDate),
            AccessionNumber = pull.AccessionNumber,
            Description = pull.Description,
            Pipeline = pull.Pipeline,
            RequestedBy = pull.RequestedBy,
            RequestedAt = LedgerTime.Of(pull.CreatedAt),
            FinishedAt = LedgerTime.Of(pull.FinishedAt),
            Expected = pull.Expected,
            Tries = pull.Tries,
            Series = series,
        };
    }
}
