using MarNode.Correction.Catalog;
using MarNode.Routing.Correcting;
using MarNode.Routing.Delivering;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Nodes;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

public enum ResendScope
{
    All,
    Originals,
    Corrected,
}

/// <summary>What an administrator can do to a series. Each action is recorded with its actor.</summary>
public sealed class SeriesActions(RoutingNode node)
{
    private readonly NodeContext _context = node.Context;

    /// <summary>Takes up again whatever failed or is held back: deliveries, and the correction.</summary>
    public Task<ActionOutcome> RetryAsync(long seriesId, string actor) => new Audit("Retry", actor, seriesId).RunAsync(_context, session =>
    {
        var series = SeriesRow.Read(session, seriesId);
        List<string> retried = Requeue.Series(session, seriesId) is > 0 and var count ? [$"the delivery of {Diagnosis.Count(count, "object")}"] : [];
        if (series.State == CorrectionState.Failed && WhyNotCorrectable(session, seriesId) is null && LatestPlan(session, seriesId) is { } plan)
        {
            Queue(session, seriesId, series, plan, actor);
            retried.Add("the correction");
        }

        return retried.Count > 0 ? ActionOutcome.Done($"Trying {string.Join(" and ", retried)} again.") : ActionOutcome.Refused("This series has nothing that can be tried again.");
    });

    public Task<ActionOutcome> DismissAsync(long seriesId, string actor) => new Audit("Dismiss", actor, seriesId).RunAsync(_context, session => Dismissal.OfSeries(session, seriesId));

    /// <summary>Sends what the spool still holds to any destination, but nothing that is on its way there already.</summary>
    public async Task<ActionOutcome> ResendAsync(long seriesId, string destination, ResendScope scope, string actor)
    {
        var key = LedgerText.DestinationKey(destination);
        return !_context.Live.Routes.Destinations.ContainsKey(key) ? ActionOutcome.NoDestination(destination) : await new Audit("Resend", actor, seriesId, key).RunAsync(_context, session =>
        {
            var objects = session.Query<(long Id, int Open, int Held)>(
                $"""
                SELECT i.id, (SELECT count(*) FROM deliveries d WHERE d.instance_id = i.id AND d.destination = @key AND d.state <> 'Delivered'), CASE WHEN i.file IS NULL THEN 0 ELSE 1 END
                FROM instances i WHERE i.series_id = @seriesId AND i.is_latest
                  AND {scope switch { ResendScope.Originals => "i.job_id IS NULL", ResendScope.Corrected => "i.job_id IS NOT NULL", _ => "TRUE" }}
                  AND (i.job_id IS NULL OR NOT EXISTS (SELECT 1 FROM series WHERE id = @seriesId AND replaced_by IS NOT NULL))
                ORDER BY i.id
                """,
                new { seriesId, key });
            var (priority, gone, due) = (SeriesRow.Read(session, seriesId).Priority, objects.Count(row => row.Held == 0), objects.FindAll(row => row is { Open: 0, Held: 1 }));
            due.ForEach(row => Outbox.Add(session, row.Id, seriesId, priority, new PlannedDelivery(key)));
            session.Execute("UPDATE series SET retained_from = now_ms() WHERE id = @seriesId AND retained_from IS NOT NULL", new { seriesId });
            return due.Count > 0 ? ActionOutcome.Done($"Sending {Diagnosis.Count(due.Count, "object")} to {key}.{(gone > 0 ? $" The spool no longer holds the other {gone:N0}." : "")}")
                : objects.Count == 0 ? ActionOutcome.Refused(WhyReplaced(session, seriesId) ?? "This series has no corrected images.")
                : gone == objects.Count ? ActionOutcome.Refused("The spool no longer holds these objects.")
                : ActionOutcome.Refused($"These objects are waiting or parked for {key} already. Retry them instead.");
        });
    }

    /// <summary>Makes another derived series. Without a destination it goes where the series' corrections went, or else its originals.</summary>
    public async Task<ActionOutcome> CorrectAsync(long seriesId, string pipeline, string? destination, string actor)
    {
        var key = destination is null ? null : LedgerText.DestinationKey(destination);
        if (key is not null && !_context.Live.Routes.Destinations.ContainsKey(key))
        {
            return ActionOutcome.NoDestination(destination!);
        }

        try
        {
            var recipe = Recipe.Create(pipeline, new Dictionary<string, string>(), _context.Settings.Detection.ThresholdHu);
            return await new Audit("Correct", actor, seriesId).RunAsync(_context, session => Correct(session, seriesId, recipe, key, actor));
        }
        catch (PipelineException exception)
        {
            return ActionOutcome.Refused(exception.Message);
        }
    }

    private static JobPlan? LatestPlan(LedgerSession session, long seriesId) =>
        session.Query<(string Recipe, string Destinations)>("SELECT recipe, destinations FROM jobs WHERE series_id = @seriesId ORDER BY id DESC LIMIT 1", new { seriesId })
            .Select(row => JobPlan.FromColumns(row.Recipe, row.Destinations)).FirstOrDefault();

    private static string? WhyReplaced(LedgerSession session, long seriesId) => SeriesRow.Read(session, seriesId).ReplacedBy is { } replacement
        ? $"This series came again under another patient or study. Use series {replacement}."
        : null;

    /// <summary>Half a series is not corrected: the result would pass for the whole.</summary>
    private static string? WhyNotCorrectable(LedgerSession session, long seriesId)
    {
        if (WhyReplaced(session, seriesId) is { } replaced)
        {
            return replaced;
        }

        var (images, held) = session.First<(int, int)>("SELECT count(*), count(file) FROM instances WHERE series_id = @seriesId AND is_latest AND job_id IS NULL AND why_not IS NULL", new { seriesId });
        return images == 0 ? "This series has no image that can be corrected." : held < images ? "The spool no longer holds all of this series. Send it to the node again." : null;
    }

    private static void Queue(LedgerSession session, long seriesId, SeriesRow series, JobPlan plan, string actor) =>
        JobQueue.Add(session, seriesId, plan, new JobSchedule(series.Priority, session.Now(), series.InstanceCount), actor);

    private ActionOutcome Correct(LedgerSession session, long seriesId, Recipe recipe, string? destination, string actor)
    {
        var series = SeriesRow.Read(session, seriesId);
        var route = _context.Live.Routes.All.FirstOrDefault(route => route.Name == series.Route);
        var destinations = destination is null ? route?.Plan?.Destinations ?? LatestPlan(session, seriesId)?.Destinations ?? route?.ForwardTo : [destination];
        var isDone = session.First<int>("SELECT count(*) FROM jobs WHERE series_id = @seriesId AND recipe = @json AND state = 'Corrected'", new { seriesId, json = recipe.ToJson() }) > 0;
        var obstacle = WhyNotCorrectable(session, seriesId)
            ?? (!SeriesQueries.Pipelines(session, seriesId).Contains(recipe.Pipeline) ? $"{recipe.Pipeline} needs projection data, and this series holds images."
                : series.State is CorrectionState.Waiting or CorrectionState.Running ? "This series is still arriving or being corrected. Wait for the result."
                : isDone ? $"This series has been corrected with {recipe.Pipeline} already. Resend that, or choose another pipeline."
                : destinations is null or [] ? "The series' route no longer exists, so name a destination."
                : null);
        if (obstacle is not null)
        {
            return ActionOutcome.Refused(obstacle);
        }

        Queue(session, seriesId, series, new JobPlan(recipe, destinations!), actor);
        return ActionOutcome.Done($"Correcting with {recipe.Pipeline}, for {string.Join(", ", destinations!)}.");
    }
}
