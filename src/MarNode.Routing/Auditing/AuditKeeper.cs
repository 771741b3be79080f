using System.Net.Sockets;
using System.Security.Authentication;
using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Auditing;

/// <summary>Passes the audit trail on to the syslog receiver, and removes what has had its time.</summary>
internal sealed class AuditKeeper(
    Ledger ledger, LiveSettings live, NodeIdentity identity, Loops loops, TimeProvider clock, ILogger logger)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    private string? _lastError;

    public Task RunAsync(CancellationToken stopping) => Task.WhenAll(
        loops.RepeatAsync("The audit's syslog", () => SendNextAsync(stopping), TimeSpan.FromSeconds(2), stopping),
        loops.RepeatAsync("The audit's expiry", ForgetNextAsync, TimeSpan.FromSeconds(10), stopping));

    /// <summary>Nothing goes that the receiver is yet to get.</summary>
    public Task<bool> ForgetNextAsync()
    {
        var settings = live.Current;
        var keptMs = (long)((settings.Audit.Days ?? settings.Spool.HistoryDays) * 86_400_000);
        return ledger.WriteLazilyAsync(session => AuditRows.ForgetNext(session, keptMs, keepsUnsent: settings.Audit.Syslog is not null));
    }

    /// <summary>True if more may wait.</summary>
    private async Task<bool> SendNextAsync(CancellationToken stopping)
    {
        var settings = live.Current;
        if (settings.Audit.Syslog is null || !await ledger.ReadAsync(SyslogQueue.Any)
            || await ledger.WriteLazilyAsync(SyslogQueue.Claim) is not { Count: > 0 } entries)
        {
            return false;
        }

        var error = await TrySendAsync(settings, entries, stopping);
        await ledger.WriteLazilyAsync(session => SyslogQueue.Finish(session, error is null ? entries : [], stopping.IsCancellationRequested ? null : error));
        if (error is not null && error != _lastError && !stopping.IsCancellationRequested)
        {
            logger.LogWarning("Audit messages wait for {Receiver}. {Reason}", settings.Audit.Syslog, error);
        }

        _lastError = error;
        return error is null && entries.Count == SyslogQueue.BatchSize;
    }

    private async Task<string?> TrySendAsync(MarNodeSettings settings, List<AuditEntry> entries, CancellationToken stopping)
    {
        var frames = entries.SelectMany(entry => SyslogConnection.Frame(entry, new AuditMessage(entry, identity.Name, settings).ToXml()));
        using var timeout = new CancellationTokenSource(Patience, clock);
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, stopping);
        try
        {
            await SyslogConnection.SendAsync(settings.Audit, [.. frames], cancellation.Token);
            return null;
        }
        catch (OperationCanceledException)
        {
            return "It did not answer in time.";
        }
        catch (Exception exception) when (exception is IOException or SocketException or AuthenticationException)
        {
            return $"{exception.GetBaseException().Message.TrimEnd('.')}.";
        }
    }
}
