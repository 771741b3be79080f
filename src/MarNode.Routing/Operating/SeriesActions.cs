using MarNode.Correction.Catalog;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

internal enum ResendScope
{
    All,
    Originals,
    Corrected,
}

/// <summary>What an administrator can do to a series. Each action is recorded with its actor.</summary>
internal sealed class SeriesActions(ActionRunner actions, Ledger ledger, LiveRoutes routes)
{
    /// <summary>Takes up again whatever has failed: deliveries, and the correction.</summary>
    public Task<ActionOutcome> RetryAsync(long seriesId, Asker asker) =>
        actions.RunAsync(new ActionRequest("Retry", asker, seriesId), session => Retry(session, SeriesRow.Read(session, seriesId), asker.Name));

    public Task<DismissalPreview> PreviewDismissalAsync(long seriesId) =>
        ledger.ReadAsync(session => DismissalPreview.Of(Stamps.OfSeries(session, seriesId), Dismissal.OfSeries(session, seriesId)));

    public Task<ActionOutcome> DismissAsync(long seriesId, Asker asker) => actions.RunAsync(
        new ActionRequest(ActionRunner.Dismiss, asker, seriesId), session => DismissalPreview.Apply(session, Dismissal.OfSeries(session, seriesId)));

    /// <summary>Ends the problem of what has left and is now wrong, and that of a failed correction.</summary>
    public Task<ActionOutcome> AcknowledgeAsync(long seriesId, Asker asker) => actions.RunAsync(
        new ActionRequest("Acknowledge", asker, seriesId),
        session => (MarSeriesRows.Acknowledge(session, seriesId), Replacements.Acknowledge(session, seriesId)) switch
        {
            (_, true) => ActionOutcome.Done("What was sent under the old patient or study is noted as dealt with."),
            ( > 0, _) => ActionOutcome.Done("The outdated MAR series is noted as dealt with."),
            _ when FailedCorrections.AwaitsAcknowledgement(session, seriesId) =>
                ActionOutcome.Done("The failed correction is noted as dealt with."),
            _ => ActionOutcome.Refused("Nothing of this series waits for that."),
        });

    /// <summary>Sends what the spool still holds to any destination, but nothing that is on its way there already.</summary>
    public async Task<ActionOutcome> ResendAsync(long seriesId, string destination, ResendScope scope, Asker asker)
    {
        var key = DestinationSettings.Key(destination);
        if (!routes.Current.Destinations.ContainsKey(key))
        {
            return ActionOutcome.NoDestination(destination);
        }

        var request = new ActionRequest("Resend", asker, seriesId, key);
        return await actions.RunAsync(request, session => SendAgain(session, SeriesRow.Read(session, seriesId), key, scope));
    }

    /// <summary>
    /// Makes another derived series. Without a destination it goes where the series' corrections went, or else its
    /// originals.
    /// </summary>
    public async Task<ActionOutcome> CorrectAsync(long seriesId, string pipeline, string? destination, Asker asker)
    {
        var key = destination is null ? null : DestinationSettings.Key(destination);
        if (key is not null && !routes.Current.Destinations.ContainsKey(key))
        {
            return ActionOutcome.NoDestination(destination!);
        }

        try
        {
            var recipe = Recipe.Create(pipeline, new Dictionary<string, string>(), routes.Current.Settings.Detection.ThresholdHu);
            var request = new ActionRequest("Correct", asker, seriesId);
            return await actions.RunAsync(request, session => Correct(session, SeriesRow.Read(session, seriesId), recipe, key, asker.Name));
        }
        catch (PipelineException exception)
        {
            return ActionOutcome.Refused(exception.Message);
        }
    }

    private static ActionOutcome Retry(LedgerSession session, SeriesRow series, string actor)
    {
        var deliveries = Transitions.Retry(session, "series_id = @Id", new { series.Id });
        List<string> retried = deliveries > 0 ? [$"the delivery of {Plural.Of(deliveries, "object")}"] : [];
        var canBeRepeated = series.State == CorrectionState.Failed && WhyNotCorrectable(session, series) is null;
        if (canBeRepeated && SeriesJobs.LatestPlan(session, series.Id) is { } plan)
        {
            Queue(session, series, plan, actor);
            retried.Add("the correction");
        }

        return retried.Count > 0
            ? ActionOutcome.Done($"Trying {string.Join(" and ", retried)} again.")
            : ActionOutcome.Refused("This series has nothing that can be tried again.");
    }

    private static ActionOutcome SendAgain(LedgerSession session, SeriesRow series, string destination, ResendScope scope)
    {
        var resend = Resend.Queue(
            session, series, destination, originals: scope != ResendScope.Corrected, derived: scope != ResendScope.Originals);
        var remark = resend.Gone > 0 ? $" The spool no longer holds the other {resend.Gone:N0}." : "";
        return resend switch
        {
            { Queued: > 0 } => ActionOutcome.Done($"Sending {Plural.Of(resend.Queued, "object")} to {destination}.{remark}"),
            { Objects: 0 } when Reviews.Unreleased(session, series.Id).Count > 0 =>
                ActionOutcome.Refused("The corrected images of this series have not been released."),
            { Objects: 0 } => ActionOutcome.Refused(WhyReplaced(series) ?? "This series has no corrected images, or only outdated ones."),
            _ when resend.Gone == resend.Objects => ActionOutcome.Refused("The spool no longer holds these objects."),
            _ => ActionOutcome.Refused($"These objects are waiting or parked for {destination} already. Retry them instead."),
        };
    }

    private static string? WhyReplaced(SeriesRow series) =>
        series.ReplacedBy is { } id ? $"This series came again under another patient or study. Use series {id}." : null;

    /// <summary>Half a series is not corrected: the result would pass for the whole.</summary>
    private static string? WhyNotCorrectable(LedgerSession session, SeriesRow series) =>
        WhyReplaced(series) ?? SeriesJobs.Images(session, series.Id) switch
        {
            (0, _) => "This series has no image that can be corrected.",
            var (images, held) when held < images => "The spool no longer holds all of this series. Send it to the node again.",
            _ when series.MayBePartial => "Only part of this series may have been pulled. Pull it again.",
            _ => null,
        };

    private static string? WhyNotWith(LedgerSession session, SeriesRow series, Recipe recipe)
    {
        if (!SeriesJobs.Pipelines(session, series.Id).Contains(recipe.Pipeline))
        {
            return $"{recipe.Pipeline} needs projection data, and this series holds images.";
        }

        if (series.State is CorrectionState.Waiting or CorrectionState.Running)
        {
            return "This series is still arriving or being corrected. Wait for the result.";
        }

        return MarSeriesRows.Current(session, series.Id, recipe.ToJson()) is not null
            ? $"This series has been corrected with {recipe.Pipeline} already. Resend that, or choose another pipeline."
            : null;
    }

    private static void Queue(LedgerSession session, SeriesRow series, JobPlan plan, string actor) =>
        JobQueue.Add(session, series.Id, plan, new JobSchedule(series.Priority, session.Now(), series.InstanceCount), actor);

    private ActionOutcome Correct(LedgerSession session, SeriesRow series, Recipe recipe, string? destination, string actor)
    {
        var route = routes.Current.All.FirstOrDefault(route => route.Name == series.Route);
        recipe = route?.Plan?.Recipe.ReplacedBy(recipe) ?? recipe;
        if ((WhyNotCorrectable(session, series) ?? WhyNotWith(session, series, recipe)) is { } obstacle)
        {
            return ActionOutcome.Refused(obstacle);
        }

        var routed = route?.Plan?.Destinations ?? SeriesJobs.LatestPlan(session, series.Id)?.Destinations ?? route?.ForwardTo;
        if ((destination is null ? routed : [destination]) is not { Count: > 0 } destinations)
        {
            return ActionOutcome.Refused("The series' route no longer exists, so name a destination.");
        }

        var output = route?.Output ?? SeriesJobs.LatestPlan(session, series.Id)?.Output ?? new();
        Queue(session, series, new JobPlan(recipe, destinations) { Output = output }, actor);
        return ActionOutcome.Done($"Correcting with {recipe.Pipeline}, for {string.Join(", ", destinations)}.");
    }
}
