using MarNode.Routing.Monitoring;

namespace MarNode.Dashboard.Api;

/// <summary>The query string of a list of series.</summary>
internal sealed record SearchArguments(string? Q, string? Show, long? Before, long? After, int? Limit)
{
    public SeriesQuery ToQuery() =>
        Q?.Length > SeriesQuery.MaxTextLength ? throw new BadHttpRequestException($"A search may have {SeriesQuery.MaxTextLength} characters at most.")
        : Limit is < 1 or > SeriesQuery.MaxLimit ? throw new BadHttpRequestException($"'limit' must be from 1 to {SeriesQuery.MaxLimit}.")
        : new SeriesQuery { Text = Q, Filter = Choice.Parse<SeriesFilter>(Show, "show"), Before = Before, After = After, Limit = Limit ?? SeriesQuery.DefaultLimit };
}
