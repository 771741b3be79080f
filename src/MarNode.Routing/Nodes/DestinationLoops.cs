using MarNode.Routing.Commitment;
using MarNode.Routing.Delivering;
using MarNode.Routing.Runtime;

namespace MarNode.Routing.Nodes;

/// <summary>
/// Keeps each destination's loops running apart from the others', so that one that is down or slow holds up no other.
/// </summary>
internal sealed class DestinationLoops(NodeContext node)
{
    public async Task RunAsync(CancellationToken stopping, CancellationToken aborting)
    {
        // The loops of a destination that is taken out of the configuration idle, and find its queue again if it returns.
        Dictionary<string, Task> running = [];
        do
        {
            foreach (var name in node.Routes.Destinations.Keys.Where(name => !running.ContainsKey(name)))
            {
                running[name] = ServeAsync(name, stopping, aborting);
            }

            await node.PauseAsync(TimeSpan.FromMilliseconds(250), stopping);
        }
        while (!stopping.IsCancellationRequested);
        await Task.WhenAll(running.Values);
    }

    private async Task ServeAsync(string name, CancellationToken stopping, CancellationToken aborting)
    {
        await using var forwarder = new Forwarder(node, name);
        await Task.WhenAll(
            forwarder.RunAsync(stopping, aborting),
            node.RepeatAsync(
                $"Storage Commitment with {name}",
                () => ExchangeCommitmentAsync(name, stopping),
                TimeSpan.FromSeconds(1),
                stopping),
            new VerificationScu(node, name).RunAsync(stopping));
    }

    private async Task<bool> ExchangeCommitmentAsync(string name, CancellationToken stopping)
    {
        if (node.Routes.Destinations.GetValueOrDefault(name) is not { } peer)
        {
            return false;
        }

        var reported = await new StorageCommitmentScp(node).ReportNextAsync(name, peer, stopping);
        var requested = await new StorageCommitmentScu(node).RequestNextAsync(name, peer, stopping);
        return reported || requested;
    }
}
