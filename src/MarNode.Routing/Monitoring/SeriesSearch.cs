using Dapper;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>Pages through series by their ID, so that a late page costs no more than the first and arrivals shift none.</summary>
internal static class SeriesSearch
{
    public static SeriesPage Find(LedgerSession session, SeriesQuery query, bool hidePatients)
    {
        var parameters = new DynamicParameters(new { query.Before, query.After });
        var upwards = query.After is not null;
        List<string> conditions = [Condition(query.Filter), upwards ? "id > @After" : query.Before is null ? "TRUE" : "id < @Before"];
        foreach (var (index, word) in Words(query.Text).Index())
        {
            parameters.Add($"word{index}", $"%{word.Replace("!", "!!").Replace("%", "!%").Replace("_", "!_")}%");
            conditions.Add(
                $"(search_text LIKE @word{index} ESCAPE '!'{(hidePatients ? "" : $" OR patient_text LIKE @word{index} ESCAPE '!'")})");
        }

        var limit = Math.Clamp(query.Limit, 1, SeriesQuery.MaxLimit);
        var order = upwards ? "ASC" : "DESC";
        var found = session.Query<long>(
            $"SELECT id FROM series WHERE {string.Join(" AND ", conditions)} ORDER BY id {order} LIMIT {limit + 1}", parameters);
        if (found.Count == 0)
        {
            return new SeriesPage([], Older: null, Newer: null);
        }

        var series = SeriesQueries.Summaries(session, [.. found.Take(limit)], hidePatients);
        var (hasMore, ids) = (found.Count > limit, found.Take(limit).ToList());
        return new SeriesPage(
            series, upwards || hasMore ? ids.Min() : null, (upwards ? hasMore : query.Before is not null) ? ids.Max() : null);
    }

    private static string[] Words(string? text) =>
        LedgerText.Clean(text ?? "").ToLowerInvariant()
            .Split([' ', ',', '^'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <summary>To serve a plain UNION in order, SQLite would read every delivery rather than the partial indexes.</summary>
    private static string Condition(SeriesFilter filter) => filter switch
    {
        SeriesFilter.Attention => $"""
            id IN (SELECT id FROM series WHERE state = 'Failed' UNION ALL SELECT id FROM series WHERE replaced_at IS NOT NULL
                   UNION ALL SELECT series_id FROM deliveries WHERE state = 'Parked'
                   UNION ALL SELECT series_id FROM ({MarSeriesRows.OutdatedAndSent}) outdated)
            """,
        SeriesFilter.Active => """
            id IN (SELECT id FROM series WHERE state IN ('Waiting', 'Running')
                   UNION ALL SELECT series_id FROM pulls WHERE finished_at IS NULL AND series_id IS NOT NULL
                   UNION ALL SELECT series_id FROM deliveries WHERE state = 'Pending' UNION ALL SELECT series_id FROM deliveries WHERE state = 'Uncommitted')
            """,
        SeriesFilter.Held => "id IN (SELECT series_id FROM jobs WHERE review = 'Held')",
        SeriesFilter.Corrected => "state = 'Corrected'",
        SeriesFilter.NoMetal => "state = 'NoMetal'",
        SeriesFilter.NotCorrected => "state = 'NotCorrected'",
        _ => "TRUE",
    };
}
