using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Alerting;

/// <summary>Looks at the node's status again and again, and queues an alert when a problem has lasted, and when it has ended.</summary>
internal sealed class ProblemWatch(
    NodeMonitor monitor,
    AlertSender sender,
    LedgerOutage ledgerOutage,
    Ledger ledger,
    LiveSettings live,
    NodeIdentity identity,
    Loops loops)
{
    /// <summary>A problem has ended when it was missing from so many looks. That keeps one which comes and goes to one alert.</summary>
    private const int LooksUntilEnded = 6;

    private int _looksWithLedger;

    private TimeSpan After => TimeSpan.FromSeconds(live.Current.Alerts.AfterSeconds);

    private TimeSpan Interval => TimeSpan.FromSeconds(Math.Clamp(After.TotalSeconds / 4, 0.5, 10));

    public Task RunAsync(CancellationToken stopping) => Task.WhenAll(
        loops.RepeatAsync("Sending alerts", () => sender.SendNextAsync(stopping), TimeSpan.FromSeconds(0.5), stopping),
        loops.RepeatAsync(
            "Watching for problems",
            async () =>
            {
                await LookAsync(stopping);
                await loops.PauseAsync(Interval, stopping);
                return true;
            },
            pause: null,
            stopping));

    private async Task LookAsync(CancellationToken stopping)
    {
        if (AlertChannel.Of(live.Current.Alerts).Length == 0)
        {
            return;
        }

        var problems = (await monitor.StatusAsync()).Problems;
        if (stopping.IsCancellationRequested)
        {
            return;
        }

        if (problems.FirstOrDefault(problem => problem.IsOfLedger) is { } outage)
        {
            _looksWithLedger = 0;
            await ledgerOutage.SeeAsync(outage, After, stopping);
            return;
        }

        // After a start or an outage, the other nodes need time to note their problems again.
        _looksWithLedger = Math.Min(_looksWithLedger + 1, LooksUntilEnded);
        var mayEnd = _looksWithLedger == LooksUntilEnded;
        if (problems.Count > 0 || await ledger.ReadAsync(OpenProblems.Any))
        {
            await ledger.WriteAsync(session => Note(session, problems, mayEnd));
        }

        await ledgerOutage.SeeNoneAsync(LooksUntilEnded, alert => ledger.WriteAsync(session => sender.Queue(session, alert)));
    }

    private void Note(LedgerSession session, IReadOnlyList<Problem> problems, bool mayEnd)
    {
        var seen = problems.Select(problem => new OpenProblem { Subject = problem.Subject, Summary = problem.Summary, Severity = $"{problem.Severity}" });
        OpenProblems.See(session, seen, (long)After.TotalMilliseconds).ForEach(problem => Queue(AlertStatus.Firing, problem));
        foreach (var covered in problems.Select(problem => problem.Covers).OfType<string>())
        {
            OpenProblems.Keep(session, covered);
        }

        if (mayEnd)
        {
            OpenProblems.End(session, (long)(LooksUntilEnded * Interval.TotalMilliseconds)).ForEach(problem => Queue(AlertStatus.Resolved, problem));
        }

        void Queue(AlertStatus status, OpenProblem problem) =>
            sender.Queue(session, new Alert(status, problem.Severity, problem.Summary, identity.Name, LedgerTime.Of(problem.Since)));
    }
}
