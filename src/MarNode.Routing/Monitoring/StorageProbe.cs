using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>Does what storing an object takes, since a spool or a database that can be read may still take no write.</summary>
internal sealed class StorageProbe(Ledger ledger, Spool spool)
{
    private readonly Lock _gate = new();
    private Task<Problem?> _ledger = Task.FromResult<Problem?>(null);
    private Task<Problem?> _spool = Task.FromResult<Problem?>(null);

    /// <summary>Callers share a probe that is under way, so that one which hangs holds one thread and no more.</summary>
    public async Task<(Problem? Ledger, Problem? Spool)> RunAsync(TimeSpan patience)
    {
        Task<Problem?> ledgerWrite, spoolWrite;
        lock (_gate)
        {
            ledgerWrite = _ledger = _ledger.IsCompleted ? Task.Run(WriteLedgerAsync) : _ledger;
            spoolWrite = _spool = _spool.IsCompleted ? Task.Run(WriteSpool) : _spool;
        }

        await ((Task)Task.WhenAll(ledgerWrite, spoolWrite)).WaitAsync(patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var late = $"A write has not ended within {patience.TotalSeconds} s.";
        var lateLedger = ledger.IsShared ? $"{late} Check the database and its synchronous standby." : late;
        return (ledgerWrite.IsCompleted ? await ledgerWrite : OfLedger(lateLedger), spoolWrite.IsCompleted ? await spoolWrite : OfSpool(late));
    }

    private static Problem OfLedger(string cause) =>
        new(Health.Unhealthy, "The ledger cannot be written.", $"Senders are refused. {cause}") { IsOfLedger = true };

    private static Problem OfSpool(string cause) =>
        new(Health.Unhealthy, "The spool cannot be written.", $"Senders are refused. {cause}");

    private async Task<Problem?> WriteLedgerAsync()
    {
        try
        {
            await ledger.ProbeAsync();
            return null;
        }
        catch (LedgerException exception)
        {
            return OfLedger(exception.InnerException!.Message);
        }
    }

    private Problem? WriteSpool()
    {
        try
        {
            spool.Probe();
            return null;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return OfSpool(exception.Message);
        }
    }
}
