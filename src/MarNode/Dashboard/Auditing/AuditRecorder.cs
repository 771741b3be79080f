using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Dashboard.Auditing;

/// <summary>
/// Enters what visitors see in the audit trail, before they see it. Pages refresh themselves and a viewer fetches hundreds
/// of slices, so the same is not entered again at once.
/// </summary>
internal sealed class AuditRecorder(Ledger ledger, AuditTrail trail, TimeProvider clock, ILogger<AuditRecorder> logger)
{
    public static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    public static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly Dictionary<AuditEntry, long> _entered = [];
    private long _lastPruned = clock.GetTimestamp();

    /// <summary>Leaves out those that it has entered within <paramref name="spacing"/>, which is at most an hour.</summary>
    public async Task AddAsync(TimeSpan spacing, params IEnumerable<AuditEntry> entries)
    {
        if (!trail.IsEnabled || Due(entries, spacing) is not { Count: > 0 } due)
        {
            return;
        }

        try
        {
            await ledger.WriteLazilyAsync(session => due.ForEach(entry => trail.Add(session, entry)));
        }
        catch (LedgerException)
        {
            // A full disk is when the dashboard is needed most, so it stays open.
            lock (_entered)
            {
                due.ForEach(entry => _entered.Remove(entry));
            }

            logger.LogError(
                "The audit trail could not take {Kind} by {Actor}, of the series [{Series}]",
                due[0].Kind,
                due[0].Actor,
                string.Join(", ", due.Select(entry => entry.SeriesId).OfType<long>()));
        }
    }

    private List<AuditEntry> Due(IEnumerable<AuditEntry> entries, TimeSpan spacing)
    {
        lock (_entered)
        {
            var now = clock.GetTimestamp();
            if (clock.GetElapsedTime(_lastPruned, now) > Hour)
            {
                _lastPruned = now;
                _entered.Where(known => clock.GetElapsedTime(known.Value, now) > Hour).ToList().ForEach(old => _entered.Remove(old.Key));
            }

            var due = entries.Distinct()
                .Where(entry => !_entered.TryGetValue(entry, out var at) || clock.GetElapsedTime(at, now) >= spacing).ToList();
            due.ForEach(entry => _entered[entry] = now);
            return due;
        }
    }
}
