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
internal sealed class PriorActions(Archives archives, Ledger ledger, LiveRoutes routes, AuditTrail trail, ILogger logger)
{
    public async Task<(ActionOutcome Outcome, StudyList? Found)> FindAsync(
        string name, StudyCriteria criteria, Asker asker, CancellationToken cancellation)
    {
        var hidesPatients = routes.Current.Settings.Dashboard.HidePatientNames;
        if (hidesPatients && criteria.NamesPatient())
        {
            return (ActionOutcome.Refused("Patients are hidden here (Dashboard:HidePatientNames). Search by accession number or date."), null);
        }

        StudyList? found = null;
        var outcome = await AskAsync("Search", name, asker, $"By {criteria.Describe()}.", async (search, key) =>
        {
            found = await search.FindAsync(criteria, cancellation);
            return session =>
            {
                trail.Add(session, asker.Entry(AuditKind.Search, $"Searched {key}, and was shown {found.Studies.Count}.") with { Destination = key });
                foreach (var study in hidesPatients ? [] : found.Studies)
                {
                    trail.Add(session, About(study, asker.Entry(AuditKind.Listed, $"Saw the patient in a search of {key}.")));
                }

                return found.Message;
            };
        });
        return (outcome, hidesPatients ? found?.WithoutPatients() : found);
    }

    /// <summary>Returns the pulls that it has queued, one for each CT series.</summary>
    public async Task<(ActionOutcome Outcome, IReadOnlyList<long> Pulls)> PullAsync(
        string name, PullRequest request, Asker asker, CancellationToken cancellation)
    {
        if (WhyNotWith(request.Pipeline) is { } obstacle)
        {
            return (ActionOutcome.Refused(obstacle), []);
        }

        List<long> pulls = [];
        var outcome = await AskAsync("Pull", name, asker, $"Asked for {request.Describe()}.", async (search, key) =>
        {
            var study = await search.ResolveAsync(request, cancellation);
            var wanted = study.Series!.Where(series => series.WhyNot is null).ToList();
            var leftOut = string.Concat(study.Series!.Where(series => series.WhyNot is not null)
                .CountBy(series => series.WhyNot!)
                .Select(reason => $" Leaving out {reason.Value:N0}: {reason.Key.TrimEnd('.')}."));
            return session =>
            {
                pulls = wanted.ConvertAll(series => PullQueue.Add(session, NewPull(key, study, series, request.Pipeline, asker.Name)));
                var numbers = $"{(pulls.Count == 1 ? "pull" : "pulls")} {string.Join(", ", pulls)}";
                var pause = PullQueue.IsPaused(session, key) ? $" Nothing is fetched until {key} is resumed." : "";
                var done = ActionOutcome.Done($"Pulling {wanted.Count:N0} CT series from {key}, as {numbers}.");
                trail.Add(session, About(study, new ActionRequest("Pull", asker, Destination: key).Entry(done)));
                return $"{done.Message}{pause}{leftOut}";
            };
        });
        return (outcome, pulls);
    }

    public Task<ActionOutcome> CancelAsync(long pullId, Asker asker) => ActOnPullAsync("Cancel", pullId, asker, (session, pull) =>
        PullResults.Cancel(session, pull with { RequestedBy = asker.Name }, "The pull was cancelled, so nothing is corrected.")
            ? ActionOutcome.Done($"Pull {pullId} is cancelled.")
            : ActionOutcome.Refused($"Pull {pullId} has finished."));

    /// <summary>Ends the problem of a failed pull that is not to be repeated.</summary>
    public Task<ActionOutcome> AcknowledgeAsync(long pullId, Asker asker) => ActOnPullAsync("Acknowledge", pullId, asker, (session, pull) =>
    {
        if (!pull.NeedsAttention || !PullResults.Acknowledge(session, pull))
        {
            return ActionOutcome.Refused($"Pull {pullId} does not wait for that.");
        }

        var message = $"The failure of pull {pullId} is noted as dealt with.";
        session.AddEvent("Acknowledge", seriesId: null, message, pull.Destination, asker.Name);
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

    private static AuditEntry About(FoundStudy study, AuditEntry entry) =>
        entry with { PatientId = study.PatientId ?? "", StudyUid = study.StudyUid };

    private Task<ActionOutcome> ActOnPullAsync(string kind, long pullId, Asker asker, Func<LedgerSession, Pull, ActionOutcome> act) =>
        ledger.WriteAsync(session =>
        {
            if (PullQueue.Read(session, pullId) is not { } pull)
            {
                return new ActionOutcome(ActionStatus.NotFound, $"There is no pull {pullId}.");
            }

            var outcome = act(session, pull);
            var entry = new ActionRequest(kind, asker, Destination: pull.Destination).Entry(outcome);
            trail.Add(session, entry with { PatientId = pull.PatientId, StudyUid = pull.StudyUid });
            return outcome;
        });

    /// <summary><paramref name="ask"/> talks to the destination, and returns what is left to do in the transaction that records it.</summary>
    private async Task<ActionOutcome> AskAsync(
        string kind, string name, Asker asker, string question, Func<ArchiveSearch, string, Task<Func<LedgerSession, string>>> ask)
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
            session.AddEvent(kind, seriesId: null, $"{question} {result.Message}", key, asker.Name);
            if (result.Status != ActionStatus.Done)
            {
                var entry = asker.Entry(kind == "Search" ? AuditKind.Search : AuditKind.Action, $"Asked {key} in vain.");
                trail.Add(session, entry with { Action = kind == "Search" ? null : kind, Destination = key, Succeeded = false });
            }

            return result;
        });
        logger.LogInformation("{Actor} asked for {Action} of {Subject}: {Status}", asker.Name, kind, key, outcome.Status);
        return outcome;
    }
}
