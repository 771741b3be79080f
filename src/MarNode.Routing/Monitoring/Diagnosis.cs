using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Monitoring;

/// <summary>Says what an administrator should know about a node's state, and what to do.</summary>
internal static class Diagnosis
{
    private const int MostOfAKind = 20;
    private const string NearlyFull = "The disk is nearly full.";

    public static IEnumerable<Problem> OfDisk(NodeStatus status)
    {
        if (status.Disk is not { } disk)
        {
            yield return new(
                Health.Unhealthy,
                "The spool cannot be reached.",
                "Senders are refused. Check that DataDirectory is mounted and writable.");
        }
        else if (disk.IsLow)
        {
            yield return new(
                Health.Unhealthy,
                "The disk is full.",
                "Senders are refused and keep their objects. Free some space, restore any failing destination, "
                + "or review the series that are held.")
            {
                Covers = NearlyFull,
            };
        }
        else if (disk.IsTight)
        {
            yield return new(
                Health.Degraded,
                NearlyFull,
                "Delivered objects are removed before their retention time is over. Senders will be refused if it fills further.");
        }
    }

    public static IEnumerable<Problem> OfSettings(LiveSettings settings)
    {
        if (settings.ReloadError is { } error)
        {
            yield return new(Health.Degraded, "The edited configuration is invalid, so the old one stays in force.", error);
        }

        if (settings.AwaitingRestart.Count > 0)
        {
            yield return new(
                Health.Degraded,
                "An edit to the configuration waits for a restart.",
                $"It changes {string.Join(", ", settings.AwaitingRestart)}.");
        }
    }

    public static IEnumerable<Problem> OfDestination(DestinationStatus destination)
    {
        var name = destination.Name;
        if (destination is { FailingSince: not null, State: not DestinationState.Removed })
        {
            var outlook = destination switch
            {
                { State: DestinationState.Paused } => "It is not tried while it is paused.",
                { Waiting: 0 } => "This ends when it answers again.",
                _ => "The node keeps trying.",
            };
            yield return new(
                Health.Degraded,
                $"{name} is failing, with {Plural.Of(destination.Waiting, "object")} waiting.",
                $"{destination.LastError} {outlook}")
            {
                Subject = $"{name} is failing",
            };
        }

        switch (destination.State)
        {
            case DestinationState.Paused:
                yield return new(
                    Health.Degraded,
                    $"{name} is paused, with {Plural.Of(destination.Waiting, "object")} waiting.",
                    "Nothing goes to it until it is resumed.")
                {
                    Subject = $"{name} is paused",
                };
                break;
            case DestinationState.Removed:
                yield return new(
                    Health.Degraded,
                    $"{name} has a backlog, but is not in the configuration.",
                    "Its objects stay in the spool. Add a destination of this name and they go there, or dismiss them.");
                break;
        }

        if (destination.Parked > 0)
        {
            yield return new(
                Health.Degraded,
                $"{name} has {Plural.Of(destination.Parked, "object")} parked.",
                "They could not be delivered. The node keeps them, and tries now and then. Once the cause is removed, Retry sends them at once.")
            {
                Subject = $"{name} has objects parked",
                Series = SeriesFilter.Attention,
            };
        }
    }

    public static IEnumerable<Problem> OfReplaced(int series)
    {
        if (series > 0)
        {
            yield return new(
                Health.Degraded,
                $"{series:N0} series came again under another patient or study.",
                "What was sent under the old one stays in the PACS. Check it there, "
                + "and press Acknowledge on the series' page.")
            {
                Subject = "series were replaced",
                Series = SeriesFilter.Attention,
            };
        }
    }

    public static IEnumerable<Problem> OfOutdated(ILookup<long, string> destinationsBySeries) =>
        OneByOne("series have sent an outdated MAR series", [.. destinationsBySeries.Select(series => new Problem(
            Health.Degraded,
            $"An outdated MAR series of series {series.Key} has gone to {string.Join(" and ", series)}.",
            "Its source has since come with other content or under another patient or study, or it was withdrawn. "
            + "See that it is gone there, and press Acknowledge on the series' page.")
        {
            Subject = $"series {series.Key} is outdated",
            Series = SeriesFilter.Attention,
        })]);

    public static IEnumerable<Problem> OfPulls(List<FailedPull> failed) =>
        OneByOne("pulls have failed", failed.ConvertAll(pull => new Problem(
            Health.Degraded,
            $"Pull {pull.LatestId} from {pull.Destination} has failed.",
            "The series was not corrected. Pull it again once the cause is removed, or acknowledge the failure.")
        {
            Subject = $"pull {pull.FirstId} has failed",
            Pull = pull.LatestId,
        }));

    public static IEnumerable<Problem> OfRoom(long? neededBytes)
    {
        if (neededBytes is { } bytes)
        {
            yield return new(
                Health.Degraded,
                "A correction waits for room on the disk.",
                $"Its MAR series needs {(bytes >> 20) + 1:N0} MB above the reserve. It is given up after an hour. Originals are not affected.")
            {
                Series = SeriesFilter.Active,
            };
        }
    }

    public static IEnumerable<Problem> OfOrphans(DataDirectory directory)
    {
        if (directory.ListUnsentOrphans() is { Length: > 0 } files)
        {
            yield return new(
                Health.Degraded,
                "The spool held originals that the ledger does not list.",
                $"{directory.UnsentOrphans} has {Plural.Of(files.Length, "file")} that may never have been forwarded. "
                + "Pass them to the node with marnode send, and then delete them there.");
        }
    }

    public static IEnumerable<Problem> OfLoop(string? recentLoop) =>
        recentLoop is null ? [] : [new(Health.Degraded, "A routing loop was stopped in the last hour.", recentLoop)];

    public static Problem OfAlerts((string Channel, string Error) failing) =>
        new(Health.Degraded, $"Alerts by {failing.Channel} cannot be sent.", $"{failing.Error} The node keeps trying for a day.");

    public static IEnumerable<Problem> OfSyslog(string? error) => error is null
        ? []
        : [new(Health.Degraded, "Audit messages cannot be sent to Audit:Syslog.", $"{error} They wait, and routing goes on.")];

    public static IEnumerable<Problem> OfWork(NodeStatus status, string? recentRefusal)
    {
        if (status.Corrections.Failed > 0)
        {
            yield return new(
                Health.Degraded,
                $"{status.Corrections.Failed:N0} series could not be corrected.",
                "The originals are not affected. Each series' page says why: press Retry there once the cause is removed, "
                + "or Acknowledge to do without the MAR series.")
            {
                Subject = "corrections failed",
                Series = SeriesFilter.Attention,
            };
        }

        if (recentRefusal is not null)
        {
            yield return new(Health.Degraded, "A sender was refused in the last hour.", recentRefusal);
        }

        foreach (var dead in status.Nodes.Where(node => !node.Alive))
        {
            yield return new(Health.Degraded, $"The node {dead.Name} has gone silent.", "The other nodes take its work over.");
        }

        foreach (var (role, work) in new[] { (NodeRole.Correct, status.Corrections.Waiting), (NodeRole.Deliver, status.Destinations.Sum(destination => destination.Waiting)) })
        {
            if (work > 0 && !status.Nodes.Any(node => node.Alive && node.Roles.Contains(role.ToString())))
            {
                yield return new(Health.Degraded, $"No running node has the role {role}.", "Work waits for one. Check Node:Roles.");
            }
        }
    }

    /// <summary>
    /// Each raises an alert of its own, but for the latest of a flood, which show as the others end. So none that has
    /// had its alert is pushed out, and told as ended.
    /// </summary>
    private static IEnumerable<Problem> OneByOne(string what, List<Problem> oldestFirst) =>
        oldestFirst.Count <= MostOfAKind ? oldestFirst : oldestFirst.Take(MostOfAKind).Append(oldestFirst[^1] with
        {
            Summary = $"{oldestFirst.Count - MostOfAKind:N0} more {what}.",
            Detail = "They are listed here as the others are dealt with.",
            Subject = $"more {what}",
        });
}
