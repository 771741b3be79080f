using MarNode.Routing.Storage;

namespace MarNode.Routing.Runtime;

/// <summary>
/// Keeps a claim on ledger rows alive until disposal. A node that dies or freezes stops renewing, the rows fall due, and the
/// next claim gives them a new token. Every result is written under its token, so that of a former holder changes nothing.
/// </summary>
internal sealed class Lease : IAsyncDisposable
{
    private readonly CancellationTokenSource _ended = new();
    private readonly CancellationTokenSource _lost = new();
    private readonly Task _renewing;

    public Lease(Ledger ledger, Loops loops, TimeSpan interval, Func<LedgerSession, bool> renew) =>
        _renewing = RenewAsync(ledger, loops, interval, renew);

    /// <summary>Fires when another node has taken the work over.</summary>
    public CancellationToken Lost => _lost.Token;

    public async ValueTask DisposeAsync()
    {
        await _ended.CancelAsync();
        await _renewing;
        _ended.Dispose();
        _lost.Dispose();
    }

    private async Task RenewAsync(Ledger ledger, Loops loops, TimeSpan interval, Func<LedgerSession, bool> renew)
    {
        while (!_lost.IsCancellationRequested)
        {
            await loops.PauseAsync(interval, _ended.Token);
            if (_ended.IsCancellationRequested)
            {
                return;
            }

            try
            {
                if (!await ledger.WriteLazilyAsync(renew))
                {
                    await _lost.CancelAsync();
                }
            }
            catch (LedgerException)
            {
                // No other node can claim anything either, so the work goes on.
            }
        }
    }
}
