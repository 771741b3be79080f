using MarNode.Routing.Retaining;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Operating;

internal enum EraseScope
{
    Series,
    Patient,
}

/// <summary>What Erase would do.</summary>
/// <param name="Series">The numbers of the series that would go.</param>
/// <param name="Obstacle">Why it would be refused now, or null.</param>
/// <param name="Consequences">A sentence for each thing that would be lost with them.</param>
public sealed record ErasurePreview(IReadOnlyList<long> Series, string? Obstacle, IReadOnlyList<string> Consequences);

/// <summary>Removes series from the disk and the ledger. Only the audit trail keeps the patient's ID.</summary>
internal sealed class EraseAction(Ledger ledger, Spool spool, OrphanSweep orphans, AuditTrail trail, ILogger logger)
{
    /// <summary>Null if there is no such series.</summary>
    public Task<ErasurePreview?> PreviewAsync(long seriesId, EraseScope scope) => ledger.ReadAsync(session =>
        Erasure.Of(session, seriesId, scope == EraseScope.Patient, locks: false) is { } erasure
            ? new ErasurePreview([.. erasure.Series.Select(series => series.Id)], erasure.Obstacle(), [.. erasure.Losses()])
            : null);

    public async Task<ActionOutcome> RunAsync(long seriesId, EraseScope scope, Asker asker)
    {
        var wholePatient = scope == EraseScope.Patient;
        var known = await ledger.ReadAsync(session => Erasure.Of(session, seriesId, wholePatient, locks: false)?.Series);
        var strays = known is null ? [] : await orphans.StraysOfAsync(known);
        var request = new ActionRequest("Erase", asker, seriesId);
        var outcome = await ledger.WriteAsync(session => Erasure.Of(session, seriesId, wholePatient, locks: true) is { } erasure
            ? Erase(session, erasure, request, strays)
            : ActionOutcome.NoSeries(seriesId));
        logger.LogInformation(
            "{Actor} asked for {Action} of {Subject}: {Status}", asker.Name, request.Kind, $"series {seriesId}", outcome.Status);
        return outcome.Status == ActionStatus.Done ? ActionOutcome.Done(string.Join(' ', [outcome.Message, .. await ClearAsync()])) : outcome;
    }

    private ActionOutcome Erase(LedgerSession session, Erasure erasure, ActionRequest request, List<Stray> strays)
    {
        var obstacle = erasure.Obstacle() ?? strays.Where(stray => stray.MayBeOnlyCopy)
            .Select(stray => $"{stray.Path} in the data directory may be an original that was never forwarded. Send or delete it.")
            .FirstOrDefault();
        var refusal = ActionRunner.Obstacle(session, request) ?? (obstacle is null ? null : ActionOutcome.Refused($"Nothing was erased. {obstacle}"));
        if (refusal is not null)
        {
            trail.Add(session, request.Entry(refusal));
            return refusal;
        }

        foreach (var series in erasure.Series)
        {
            trail.Add(session, (request with { SeriesId = series.Id }).Entry(ActionOutcome.Done($"Erased series {series.Id}.")));
        }

        var done = $"Erased series {string.Join(", ", erasure.Series.Select(series => series.Id))} from the node. The PACS keeps what it has.";
        var losses = erasure.Losses().ToList();
        erasure.Apply(Path.GetFileName(spool.Directory.Objects), strays.Select(stray => stray.Path));
        session.AddEvent(request.Kind, seriesId: null, done, actor: request.Asker.Name);
        return ActionOutcome.Done(string.Join(' ', [done, .. losses]));
    }

    /// <summary>Returns a sentence for each place that still holds something.</summary>
    private async Task<IEnumerable<string>> ClearAsync()
    {
        var filesLeft = await orphans.DeleteErasedAsync();
        var formerLedgers = spool.Directory.ListFormerLedgers();
        string?[] remarks =
        [
            filesLeft > 0 ? $"{Plural.Of(filesLeft, "file")} could not be deleted yet. The node tries again." : null,
            await ledger.TryScrubErasureAsync() ? null : "The ledger's file could not be cleared yet. The node tries again.",
            ledger.IsShared ? "PostgreSQL keeps deleted rows in its files until your VACUUM FULL." : null,
            formerLedgers.Count > 0 ? $"A former ledger may still hold the patient's details: delete {formerLedgers[0]}." : null,
        ];
        return remarks.OfType<string>();
    }
}
