using MarNode.Dicom;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retrieving;

/// <summary>One try at a claimed pull: it asks what the series holds, fetches it, and has it corrected if it came whole.</summary>
internal sealed class PullRun(NodeContext node, RoutedIntake intake, Pull pull)
{
    /// <summary>Each of these tries moves the series anew, so they must end.</summary>
    private const int MaxFailures = 6;

    /// <summary>For how long after its request a pull waits for a destination that cannot be reached.</summary>
    private static readonly TimeSpan OutagePatience = TimeSpan.FromDays(1);

    private static readonly TimeSpan StragglerPatience = TimeSpan.FromSeconds(10);

    /// <exception cref="LedgerException">The database is unavailable. The pull is repeated when its lease has run out.</exception>
    public async Task RunAsync(CancellationToken stopping)
    {
        await using var lease = new Lease(node, session => PullQueue.Renew(session, pull, node.LeaseMs));
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(lease.Lost, stopping);
        try
        {
            await TryAsync(cancellation.Token);
        }
        catch (Exception exception) when (exception is not LedgerException && cancellation.IsCancellationRequested)
        {
            await node.Ledger.WriteAsync(session => PullResults.Postpone(session, pull, "The node was stopped.", delayMs: 0));
        }
        catch (Exception exception) when (exception is not LedgerException)
        {
            await FailAsync((exception as RetrievalException)?.Kind ?? RetrievalFailure.CutShort, exception.Message);
        }
    }

    private static async Task<List<PulledObject>> RetrieveAsync(
        IArchive archive, Pull pull, SeriesManifest manifest, PullTarget target, CancellationToken cancellation)
    {
        var report = await archive.RetrieveAsync(pull.StudyUid, pull.SeriesUid, target, cancellation);
        var held = await target.HeldAsync();
        if (report.MayContinue && Shortfall() is not null)
        {
            await target.UntilSilentAsync(StragglerPatience, cancellation);
            held = await target.HeldAsync();
        }

        return Shortfall() is { } shortfall
            ? throw new RetrievalException(RetrievalFailure.CutShort, held.Count > 0 ? shortfall : $"{shortfall} {archive.Advice}".TrimEnd())
            : held;

        string? Shortfall() => manifest.Shortfall(held.Select(item => item.SopUid).ToHashSet(), report);
    }

    private async Task TryAsync(CancellationToken cancellation)
    {
        if (node.Routes.Destinations.GetValueOrDefault(pull.Destination) is not { Retrieve: not RetrieveMethod.None } source)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, "The configuration no longer allows pulls from this destination.");
        }

        if (node.MeasureDisk().IsLow)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, "The spool's disk is full.");
        }

        await using var archive = Archives.Create(node, source);
        var manifest = await SeriesManifest.ReadAsync(archive, pull, cancellation);
        var isOwn = manifest.FirstSopUid is { } uid && await node.Ledger.ReadAsync(session => PulledSeries.IsDerived(session, uid));
        if ((isOwn ? "it is MarNode's own output" : manifest.WhyNot) is { } whyNot)
        {
            await StopAsync(PullState.Skipped, $"The series was not fetched: {whyNot}.");
            return;
        }

        await node.Ledger.WriteLazilyAsync(session => PullQueue.Expect(session, pull, manifest.Objects));
        var target = new PullTarget(node, intake, pull, source);
        var held = await RetrieveAsync(archive, pull, manifest, target, cancellation);
        if (held.Find(item => item.WhyNot is null) is not { } slice)
        {
            await StopAsync(PullState.Skipped, $"The series cannot be corrected: {held[0].WhyNot}.");
            return;
        }

        var route = node.Routes.Find(target.Sender, DicomFile.OpenHeader(node.Spool.PathOf(slice.File)).Dataset);
        var plan = Plan(route);
        var earlier = await EarlierCorrections.FindAsync(archive, pull, plan, cancellation);
        var reason = $"Fetched {Plural.Of(held.Count, "object")}, to be corrected with {plan.Recipe.Pipeline}.";
        await node.Ledger.WriteAsync(session =>
        {
            earlier.ForEach(name => DerivedNames.Add(session, pull.StudyUid, pull.SeriesUid, name));
            PullResults.Complete(session, pull, plan, route?.Priority ?? 0, reason);
        });
        Log(PullState.Retrieved, reason);
    }

    /// <summary>A prior is corrected as it would be if the destination had sent it, but the result goes back there alone.</summary>
    private JobPlan Plan(Route? route)
    {
        var asked = Recipe.Create(pull.Pipeline, new Dictionary<string, string>(), node.Settings.Detection.ThresholdHu);
        if (route?.Plan is not { } routed)
        {
            return new JobPlan(asked, [pull.Destination]) { Output = route?.Output ?? new() };
        }

        var isAsRouted = pull.Pipeline is null || asked.Pipeline == routed.Recipe.Pipeline;
        return routed with { Recipe = isAsRouted ? routed.Recipe : asked, Destinations = [pull.Destination] };
    }

    private async Task FailAsync(RetrievalFailure kind, string cause)
    {
        var failures = pull.Failures + (kind == RetrievalFailure.CutShort ? 1 : 0);
        var ageMs = await node.Ledger.ReadAsync(session => session.Now() - pull.CreatedAt);
        var (isFinal, reason) = kind switch
        {
            RetrievalFailure.Unavailable when ageMs < OutagePatience.TotalMilliseconds => (false, cause),
            RetrievalFailure.Unavailable => (true, $"Given up after a day. {cause}"),
            RetrievalFailure.CutShort when failures < MaxFailures => (false, $"Try {failures} of {MaxFailures} failed. {cause}"),
            RetrievalFailure.CutShort => (true, $"Given up after {failures} tries, so nothing is corrected. {cause}"),
            _ => (true, cause),
        };
        if (isFinal)
        {
            await StopAsync(PullState.Failed, reason);
            return;
        }

        var delayMs = BackOff.OfDeliveries(node.Settings.Delivery).WaitMs(pull.Tries - 1);
        await node.Ledger.WriteAsync(session => PullResults.Postpone(session, pull with { Failures = failures }, reason, delayMs));
        if (LedgerText.Clean(reason) != pull.Reason)
        {
            Log(PullState.Waiting, reason);
        }
    }

    private async Task StopAsync(PullState outcome, string reason)
    {
        await node.Ledger.WriteAsync(session => PullResults.Stop(session, pull, outcome, reason));
        Log(outcome, reason);
    }

    private void Log(PullState state, string reason) => node.Logger.Log(
        state is PullState.Waiting or PullState.Failed ? LogLevel.Warning : LogLevel.Information,
        "Pull {PullId} from {Destination}: {State}. {Reason}", pull.Id, pull.Destination, state, LedgerText.Clean(reason));
}
