using Dapper;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>Pages through series by their ID, so that a late page costs no more than the first and arrivals shift none.</summary>
internal static class SeriesSearch
{
    public static SeriesPage Find(LedgerSession session, SeriesQuery query, bool hidePatients, TimeZoneInfo zone)
    {
        var parameters = new DynamicParameters(new { query.Before, query.After });
        var upwards = query.After is not null;
        List<string> conditions = [Condition(query.Filter), upwards ? "id > @After" : query.Before is null ? "TRUE" : "id < @Before"];
        conditions.AddRange(SearchTerm.Parse(query.Text)
            .Select(term => $"({string.Join(" OR ", Matches(term, parameters, hidePatients, zone))})"));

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

    /// <summary>A date is that of the study, of the patient's birth, or of the series' arrival.</summary>
    private static IEnumerable<string> Matches(
        SearchTerm term, DynamicParameters parameters, bool hidePatients, TimeZoneInfo zone)
    {
        foreach (var spelling in term.Spellings)
        {
            var pattern = Parameter($"%{spelling.Replace("!", "!!").Replace("%", "!%").Replace("_", "!_")}%");
            var like = $"LIKE {pattern} ESCAPE '!'";
            yield return hidePatients ? $"search_text {like}" : $"search_text {like} OR patient_text {like}";
            if (term.MayBeUid)
            {
                yield return $"id IN (SELECT series_id FROM mar_series WHERE uid {like})";
            }
        }

        foreach (var (first, last) in term.Dates)
        {
            var within = $"BETWEEN {Parameter(TypedDate.Written(first))} AND {Parameter(TypedDate.Written(last))}";
            yield return hidePatients ? $"study_date {within}" : $"study_date {within} OR patient_birth_date {within}";
            yield return $"first_received_at BETWEEN {StartMs(first)} AND {StartMs(last.AddDays(1)) - 1}";
        }

        string Parameter(string value)
        {
            var name = $"term{parameters.ParameterNames.Count()}";
            parameters.Add(name, value);
            return $"@{name}";
        }

        long StartMs(DateOnly day)
        {
            var midnight = day.ToDateTime(TimeOnly.MinValue);
            return new DateTimeOffset(midnight, zone.GetUtcOffset(midnight)).ToUnixTimeMilliseconds();
        }
    }

    /// <summary>To serve a plain UNION in order, SQLite would read every delivery rather than the partial indexes.</summary>
    private static string Condition(SeriesFilter filter) => filter switch
    {
        SeriesFilter.Attention => $"""
            id IN ({FailedCorrections.Unacknowledged} UNION ALL {Replacements.Unacknowledged}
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
