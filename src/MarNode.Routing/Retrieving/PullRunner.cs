using MarNode.Dicom;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retrieving;

/// <summary>Makes one try at a claimed pull: it asks what the series holds, fetches it, and has it corrected if it came whole.</summary>
internal sealed class PullRunner(
    RoutedIntake intake,
    Archives archives,
    Ledger ledger,
    Spool spool,
    SpoolDisk disk,
    LiveRoutes routes,
    Leases leases,
    TimeProvider clock,
    ILogger logger)
{
    /// <summary>Each of these tries moves the series anew, so they must end.</summary>
    private const int MaxFailures = 6;

    /// <summary>For how long after its request a pull waits for a destination that cannot be reached.</summary>
    private static readonly TimeSpan OutagePatience = TimeSpan.FromDays(1);

    private static readonly TimeSpan StragglerPatience = TimeSpan.FromSeconds(10);

    /// <exception cref="LedgerException">The database is unavailable. The pull is repeated when its lease has run out.</exception>
    public async Task RunAsync(Pull pull, CancellationToken stopping)
    {
        await using var lease = leases.Keep(session => PullQueue.Renew(session, pull, leases.Ms));
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(lease.Lost, stopping);
        try
        {
            await TryAsync(pull, cancellation.Token);
        }
        catch (Exception exception) when (exception is not LedgerException && cancellation.IsCancellationRequested)
        {
            await ledger.WriteAsync(session => PullResults.Postpone(session, pull, "The node was stopped.", delayMs: 0));
        }
        catch (Exception exception) when (exception is not LedgerException)
        {
            await FailAsync(pull, (exception as RetrievalException)?.Kind ?? RetrievalFailure.CutShort, exception.Message);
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

    private async Task TryAsync(Pull pull, CancellationToken cancellation)
    {
        if (routes.Current.Destinations.GetValueOrDefault(pull.Destination) is not { Retrieve: not RetrieveMethod.None } source)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, "The configuration no longer allows pulls from this destination.");
        }

        if (disk.Measure().IsLow)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, "The spool's disk is full.");
        }

        if (await ledger.ReadAsync(session => PulledSeries.AwaitsNewerVersion(session, pull)))
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, "A changed version of the series has yet to be delivered to it.");
        }

        await using var archive = archives.Create(source);
        var manifest = await SeriesManifest.ReadAsync(archive, pull, cancellation);
        var isOwn = manifest.FirstSopUid is { } uid && await ledger.ReadAsync(session => PulledSeries.IsDerived(session, uid));
        if ((isOwn ? "it is MarNode's own output" : manifest.WhyNot) is { } whyNot)
        {
            await StopAsync(pull, PullState.Skipped, $"The series was not fetched: {whyNot}.");
            return;
        }

        // Before the fetch: slices that came under a corrected name would make the MAR series look outdated.
        var known = await ledger.ReadAsync(session => KnownCorrection.OfSource(session, pull));
        var earlier = await EarlierCorrections.FindAsync(archive, pull, manifest, known, cancellation);
        if (earlier.WhyNotAgain(pull.Pipeline, manifest.Slices) is { } done)
        {
            await StopAsync(pull, PullState.Skipped, done);
            return;
        }

        await ledger.WriteLazilyAsync(session => PullQueue.Expect(session, pull, manifest.Objects));
        var target = new PullTarget(pull, source, routes.Current.Settings.Listener, intake, ledger, clock);
        var held = await RetrieveAsync(archive, pull, manifest, target, cancellation);
        if (held.Find(item => item.WhyNot is null) is not { } slice)
        {
            await StopAsync(pull, PullState.Skipped, $"The series cannot be corrected: {held[0].WhyNot}.");
            return;
        }

        var route = routes.Current.Find(target.Sender, DicomFile.OpenHeader(spool.PathOf(slice.File)).Dataset);
        var plan = Plan(pull, route);
        var names = earlier.NewNames(plan);
        plan = plan with { Output = plan.Output with { SendsAgain = true, ArchiveNumbers = earlier.SeriesNumbers } };
        var reason = $"Fetched {Plural.Of(held.Count, "object")}, to be corrected with {plan.Recipe.Pipeline}.";
        await ledger.WriteAsync(session =>
        {
            names.ForEach(name => DerivedNames.Add(session, pull.StudyUid, pull.SeriesUid, name));
            PullResults.Complete(session, pull, plan, route?.Priority ?? 0, reason);
        });
        Log(pull, PullState.Retrieved, reason);
    }

    /// <summary>A prior is corrected as it would be if the destination had sent it, but the result goes back there alone.</summary>
    private JobPlan Plan(Pull pull, Route? route)
    {
        var asked = Recipe.Create(pull.Pipeline, new Dictionary<string, string>(), routes.Current.Settings.Detection.ThresholdHu);
        if (route?.Plan is not { } routed)
        {
            return new JobPlan(asked, [pull.Destination]) { Output = route?.Output ?? new() };
        }

        var isAsRouted = pull.Pipeline is null || asked.Pipeline == routed.Recipe.Pipeline;
        return routed with { Recipe = isAsRouted ? routed.Recipe : routed.Recipe.ReplacedBy(asked), Destinations = [pull.Destination] };
    }

    private async Task FailAsync(Pull pull, RetrievalFailure kind, string cause)
    {
        var failures = pull.Failures + (kind == RetrievalFailure.CutShort ? 1 : 0);
        var ageMs = await ledger.ReadAsync(session => session.Now() - pull.CreatedAt);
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
            await StopAsync(pull, PullState.Failed, reason);
            return;
        }

        var delayMs = BackOff.OfDeliveries(routes.Current.Settings.Delivery).WaitMs(pull.Tries - 1);
        await ledger.WriteAsync(session => PullResults.Postpone(session, pull with { Failures = failures }, reason, delayMs));
        if (LedgerText.Clean(reason) != pull.Reason)
        {
            Log(pull, PullState.Waiting, reason);
        }
    }

    private async Task StopAsync(Pull pull, PullState outcome, string reason)
    {
        await ledger.WriteAsync(session => PullResults.Stop(session, pull, outcome, reason));
        Log(pull, outcome, reason);
    }

    private void Log(Pull pull, PullState state, string reason) => logger.Log(
        state is PullState.Waiting or PullState.Failed ? LogLevel.Warning : LogLevel.Information,
        "Pull {PullId} from {Destination}: {State}. {Reason}", pull.Id, pull.Destination, state, LedgerText.Clean(reason));
}
