using MarNode.Correction.Catalog;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Operating;

/// <summary>
/// Searches a destination, and has its series pulled and corrected. Whatever reaches the destination is recorded with its actor,
/// however it ends. The criteria and requests that it is given must have no problem.
/// </summary>
internal sealed class PriorActions(Archives archives, Ledger ledger, LiveRoutes routes, ILogger logger)
{
    public async Task<(ActionOutcome Outcome, StudyList? Found)> FindAsync(
        string name, StudyCriteria criteria, string actor, CancellationToken cancellation)
    {
        var hidesPatients = routes.Current.Settings.Dashboard.HidePatientNames;
        if (hidesPatients && criteria.NamesPatient())
        {
            return (ActionOutcome.Refused("Patients are hidden here (Dashboard:HidePatientNames). Search by accession number or date."), null);
        }

        StudyList? found = null;
        var outcome = await AskAsync("Search", name, actor, $"By {criteria.Describe()}.", async (search, _) =>
        {
            found = await search.FindAsync(criteria, cancellation);
            return _ => found.Message;
        });
        return (outcome, hidesPatients ? found?.WithoutPatients() : found);
    }

    /// <summary>Returns the pulls that it has queued, one for each CT series.</summary>
    public async Task<(ActionOutcome Outcome, IReadOnlyList<long> Pulls)> PullAsync(
        string name, PullRequest request, string actor, CancellationToken cancellation)
    {
        if (WhyNotWith(request.Pipeline) is { } obstacle)
        {
            return (ActionOutcome.Refused(obstacle), []);
        }

        List<long> pulls = [];
        var outcome = await AskAsync("Pull", name, actor, $"Asked for {request.Describe()}.", async (search, key) =>
        {
            var study = await search.ResolveAsync(request, cancellation);
            var wanted = study.Series!.Where(series => series.WhyNot is null).ToList();
            var leftOut = string.Concat(study.Series!.Where(series => series.WhyNot is not null)
                .CountBy(series => series.WhyNot!)
                .Select(reason => $" Leaving out {reason.Value:N0}: {reason.Key.TrimEnd('.')}."));
            return session =>
            {
                pulls = wanted.ConvertAll(series => PullQueue.Add(session, NewPull(key, study, series, request.Pipeline, actor)));
                var numbers = $"{(pulls.Count == 1 ? "pull" : "pulls")} {string.Join(", ", pulls)}";
                var pause = PullQueue.IsPaused(session, key) ? $" Nothing is fetched until {key} is resumed." : "";
                return $"Pulling {wanted.Count:N0} CT series from {key}, as {numbers}.{pause}{leftOut}";
            };
        });
        return (outcome, pulls);
    }

    public Task<ActionOutcome> CancelAsync(long pullId, string actor) => ledger.WriteAsync(session => PullQueue.Read(session, pullId) switch
    {
        null => new ActionOutcome(ActionStatus.NotFound, $"There is no pull {pullId}."),
        var pull when PullResults.Cancel(session, pull with { RequestedBy = actor }, "The pull was cancelled, so nothing is corrected.") =>
            ActionOutcome.Done($"Pull {pullId} is cancelled."),
        _ => ActionOutcome.Refused($"Pull {pullId} has finished."),
    });

    /// <summary>Ends the problem of a failed pull that is not to be repeated.</summary>
    public Task<ActionOutcome> AcknowledgeAsync(long pullId, string actor) => ledger.WriteAsync(session =>
    {
        if (PullQueue.Read(session, pullId) is not { } pull)
        {
            return new ActionOutcome(ActionStatus.NotFound, $"There is no pull {pullId}.");
        }

        if (!pull.NeedsAttention || !PullResults.Acknowledge(session, pull))
        {
            return ActionOutcome.Refused($"Pull {pullId} does not wait for that.");
        }

        var message = $"The failure of pull {pullId} is noted as dealt with.";
        session.AddEvent("Acknowledge", seriesId: null, message, pull.Destination, actor);
        return ActionOutcome.Done(message);
    });

    private static Pull NewPull(string destination, FoundStudy study, FoundSeries series, string? pipeline, string actor) => new()
    {
        Destination = destination,
        Route = Route.OfPull(destination).Name,
        StudyUid = study.StudyUid,
        SeriesUid = series.SeriesUid,
        AccessionNumber = study.AccessionNumber,
        PatientName = study.PatientName ?? "",
        PatientId = study.PatientId ?? "",
        StudyDate = $"{study.Date:yyyyMMdd}",
        Description = series.Description,
        Pipeline = pipeline is null ? null : RouteDefaults.PipelineName(pipeline),
        RequestedBy = actor,
        Expected = series.Objects ?? 0,
    };

    private static string? WhyNotWith(string? pipeline)
    {
        try
        {
            var takesImages = pipeline is null || PipelineCatalog.Find(pipeline).TakesImages;
            return takesImages ? null : $"{pipeline} needs projection data, and a pull fetches images.";
        }
        catch (PipelineException exception)
        {
            return exception.Message;
        }
    }

    private static ActionOutcome Outcome(RetrievalException failure) => failure.Kind switch
    {
        RetrievalFailure.NoMatch => new(ActionStatus.NotFound, failure.Message),
        RetrievalFailure.Unsuitable => ActionOutcome.Refused(failure.Message),
        _ => new(ActionStatus.Failed, failure.Message),
    };

    /// <summary><paramref name="ask"/> talks to the destination, and returns what is left to do in the transaction that records it.</summary>
    private async Task<ActionOutcome> AskAsync(
        string kind, string name, string actor, string question, Func<ArchiveSearch, string, Task<Func<LedgerSession, string>>> ask)
    {
        var key = DestinationSettings.Key(name);
        if (!routes.Current.Destinations.TryGetValue(key, out var destination))
        {
            return ActionOutcome.NoDestination(name);
        }

        if (destination.Retrieve == RetrieveMethod.None)
        {
            return ActionOutcome.Refused($"{key} is neither searched nor pulled from, since its Retrieve is None.");
        }

        Func<LedgerSession, ActionOutcome> conclude;
        try
        {
            await using var archive = archives.Create(destination);
            var act = await ask(new ArchiveSearch(archive), key);
            conclude = session => ActionOutcome.Done(act(session));
        }
        catch (RetrievalException exception)
        {
            conclude = _ => Outcome(exception);
        }
        catch (OperationCanceledException)
        {
            conclude = _ => new ActionOutcome(ActionStatus.Failed, "The caller did not wait for the answer.");
        }

        var outcome = await ledger.WriteAsync(session =>
        {
            var result = conclude(session);
            session.AddEvent(kind, seriesId: null, $"{question} {result.Message}", key, actor);
            return result;
        });
        logger.LogInformation("{Actor} asked for {Action} of {Subject}: {Status}", actor, kind, key, outcome.Status);
        return outcome;
    }
}
