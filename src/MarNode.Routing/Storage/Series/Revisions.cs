namespace MarNode.Routing.Storage;

/// <summary>What follows when a known slice comes with other content, or under another identity. The caller holds the locks.</summary>
internal static class Revisions
{
    /// <summary>
    /// Ends whatever was made, or is being made, from the former content. With a <paramref name="schedule"/>, it is made anew.
    /// </summary>
    public static SeriesRow Change(LedgerSession session, SeriesRow series, ObjectVersion former, JobSchedule? schedule)
    {
        JobResults.RestartRunning(session, series.Id, schedule?.DueAt ?? series.Now);
        var outdated = MarSeriesRows.MadeFrom(session, former);

        // A whole series that comes again makes one revision, not one for each slice.
        if (outdated.Count == 0 && former.Revision < series.Revision)
        {
            return series;
        }

        series = Grow(session, series);
        session.AddEvent("Revised", series.Id, $"Known slices came again with other content, which makes revision {series.Revision}.");
        foreach (var mar in outdated)
        {
            MarSeriesRows.Outdate(session, mar, "slices that it was made from came again with other content");
            if (schedule is not null && mar.State == MarState.Current)
            {
                SeriesJobs.Ensure(session, series.Id, MarSeriesRows.PlanOf(session, mar.Id), schedule);
            }
        }

        session.Execute(
            "UPDATE mar_series SET revision = @Revision WHERE series_id = @Id AND state = 'Current'", new { series.Id, series.Revision });
        JobQueue.ShowOnSeries(session, series.Id);
        return series;
    }

    /// <summary>Flags a series whose objects now belong to another, and ends all its corrections.</summary>
    public static void Replace(LedgerSession session, SeriesRow former, SeriesRow series)
    {
        const string why = "it came again under another patient or study";
        var revision = Grow(session, former).Revision;
        session.Execute(
            """
            UPDATE series SET replaced_by = @seriesId, replaced_at = now_ms() WHERE id = @formerId;
            UPDATE series SET replaced_by = NULL, replaced_at = NULL, revision = CASE WHEN revision < @revision THEN @revision ELSE revision END
            WHERE id = @seriesId
            """,
            new { formerId = former.Id, seriesId = series.Id, revision });
        JobResults.CancelOpen(session, former.Id, $"{why}, as series {series.Id}");
        session.AddEvent(
            "Replaced",
            former.Id,
            $"Its objects came again under another patient or study, as series {series.Id}. What was sent from here stays in the PACS.");
        session.AddEvent("Replaces", series.Id, $"Its objects came before under another patient or study, as series {former.Id}.");
        foreach (var mar in MarSeriesRows.Of(session, former.Id).Where(mar => mar.State != MarState.Outdated))
        {
            MarSeriesRows.Outdate(session, mar, "its source came again under another patient or study");
        }

        JobQueue.ShowOnSeries(session, former.Id);
    }

    private static SeriesRow Grow(LedgerSession session, SeriesRow series) => series with
    {
        Revision = session.First<int>("UPDATE series SET revision = revision + 1 WHERE id = @Id RETURNING revision", new { series.Id }),
    };
}
