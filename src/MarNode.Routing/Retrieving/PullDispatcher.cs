using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retrieving;

/// <summary>Runs one pull at a time from each destination, so that none is flooded and a slow one holds up no other.</summary>
internal sealed class PullDispatcher(PullRunner runner, Ledger ledger, Leases leases, Loops loops, ILogger logger)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Task> _serving = [];

    public async Task RunAsync(CancellationToken stopping)
    {
        await loops.RepeatAsync("Retrieval", () => StartDueAsync(stopping), PollInterval, stopping);
        await Task.WhenAll(_serving.Values);
    }

    private async Task<bool> StartDueAsync(CancellationToken stopping)
    {
        foreach (var destination in await ledger.ReadAsync(PullQueue.DestinationsWithWork))
        {
            if (_serving.GetValueOrDefault(destination) is not { IsCompleted: false })
            {
                _serving[destination] = Task.Run(() => ServeAsync(destination, stopping), CancellationToken.None);
            }
        }

        return false;
    }

    private async Task ServeAsync(string destination, CancellationToken stopping)
    {
        try
        {
            while (!stopping.IsCancellationRequested && await ClaimAsync(destination) is { } pull)
            {
                await runner.RunAsync(pull, stopping);
            }
        }
        catch (LedgerException exception)
        {
            logger.LogWarning("The pulls from {Destination} wait. {Reason}", destination, exception.Message);
        }
    }

    /// <summary>Synced, since it is the claim that lets any node recognise the objects of a C-MOVE.</summary>
    private Task<Pull?> ClaimAsync(string destination)
    {
        var lease = Leases.NewToken();
        return ledger.WriteAsync(session => PullQueue.Claim(session, destination, lease, leases.Ms));
    }
}
