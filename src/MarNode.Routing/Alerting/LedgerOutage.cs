using System.Text.Json;
using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Alerting;

/// <summary>
/// The one alert that cannot go through the ledger. The nodes agree through a file in the data directory instead: whoever creates it
/// sends the alert, all who see the outage keep touching it, and whoever finds it untouched and takes it away sends the end.
/// </summary>
internal sealed class LedgerOutage(
    Spool spool, LiveSettings live, NodeIdentity identity, TimeProvider clock, ILogger logger)
{
    private long? _since;
    private (Alert Alert, List<string> Channels)? _owed;
    private (DateTime Touched, int Looks) _untouched;

    private string Marker => spool.Directory.OutageAlertFile;

    public async Task SeeAsync(Problem problem, TimeSpan after, CancellationToken stopping)
    {
        var now = clock.GetUtcNow();
        var lasted = clock.GetElapsedTime(_since ??= clock.GetTimestamp());
        _untouched = default;
        var channels = AlertChannel.Of(live.Current.Alerts);
        if (!TryTouch(now) && _owed is null && lasted >= after)
        {
            var alert = new Alert(AlertStatus.Firing, $"{problem.Severity}", problem.Summary, identity.Name, now - lasted);
            _owed = IsFirstToRaise(alert) ? (alert, [.. channels.Select(channel => channel.Name)]) : null;
        }

        if (_owed is var (owed, waiting))
        {
            foreach (var channel in channels.Where(channel => waiting.Contains(channel.Name)))
            {
                if (await channel.TrySendAsync(owed, stopping) is null)
                {
                    waiting.Remove(channel.Name);
                }
            }
        }
    }

    public async Task SeeNoneAsync(int looksUntilEnded, Func<Alert, Task> queue)
    {
        _since = null;
        var marker = new FileInfo(Marker);
        if (!marker.Exists)
        {
            // Without a data directory there was no marker, and each node speaks for itself.
            if (_owed is { Alert: var own } && _untouched == default)
            {
                await queue(own with { Status = AlertStatus.Resolved });
            }

            _owed = null;
            return;
        }

        _untouched = (marker.LastWriteTimeUtc, _untouched.Touched == marker.LastWriteTimeUtc ? _untouched.Looks + 1 : 1);
        if (_untouched.Looks >= looksUntilEnded && TryTake() is { } raised)
        {
            _owed = null;
            await queue(raised with { Status = AlertStatus.Resolved });
        }
    }

    private bool TryTouch(DateTimeOffset now)
    {
        try
        {
            File.SetLastWriteTimeUtc(Marker, now.UtcDateTime);
            return true;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>If the data directory is gone too, an alert from each node is better than none.</summary>
    private bool IsFirstToRaise(Alert alert)
    {
        var isCreated = false;
        try
        {
            using var writer = new StreamWriter(new FileStream(Marker, FileMode.CreateNew));
            isCreated = true;
            writer.Write(alert.ToJson());
            return true;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // A full disk takes the file, but not its text.
            return isCreated || !File.Exists(Marker);
        }
    }

    private Alert? TryTake()
    {
        var taken = $"{Marker}.{identity.Id}";
        try
        {
            File.Move(Marker, taken, overwrite: true);
            var json = File.ReadAllText(taken);
            File.Delete(taken);
            return Alert.FromJson(json);
        }
        catch (JsonException)
        {
            return new Alert(AlertStatus.Firing, $"{Health.Unhealthy}", "The ledger cannot be written.", identity.Name, clock.GetUtcNow());
        }
        catch (IOException exception)
        {
            logger.LogDebug("Another node ends the alert. {Reason}", exception.Message);
            return null;
        }
    }
}
