using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retrieving;

/// <summary>Runs one pull at a time from each destination, so that none is flooded and a slow one holds up no other.</summary>
internal sealed class PullDispatcher(NodeContext node, RoutedIntake intake)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Task> _serving = [];

    public async Task RunAsync(CancellationToken stopping)
    {
        await node.RepeatAsync("Retrieval", () => StartDueAsync(stopping), PollInterval, stopping);
        await Task.WhenAll(_serving.Values);
    }

    private async Task<bool> StartDueAsync(CancellationToken stopping)
    {
        foreach (var destination in await node.Ledger.ReadAsync(PullQueue.DestinationsWithWork))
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
                await new PullRun(node, intake, pull).RunAsync(stopping);
            }
        }
        catch (LedgerException exception)
        {
            node.Logger.LogWarning("The pulls from {Destination} wait. {Reason}", destination, exception.Message);
        }
    }

    /// <summary>Synced, since it is the claim that lets any node recognise the objects of a C-MOVE.</summary>
    private Task<Pull?> ClaimAsync(string destination)
    {
        var lease = Lease.NewToken();
        return node.Ledger.WriteAsync(session => PullQueue.Claim(session, destination, lease, node.LeaseMs));
    }
}
