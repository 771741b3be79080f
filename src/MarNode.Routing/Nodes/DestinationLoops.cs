using MarNode.Routing.Commitment;
using MarNode.Routing.Delivering;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using Microsoft.Extensions.DependencyInjection;

namespace MarNode.Routing.Nodes;

/// <summary>
/// Keeps each destination's loops running apart from the others', so that one that is down or slow holds up no other.
/// </summary>
internal sealed class DestinationLoops(
    IServiceProvider parts,
    StorageCommitmentScp provider,
    StorageCommitmentScu user,
    VerificationScu verification,
    LiveRoutes routes,
    Loops loops)
{
    public async Task RunAsync(CancellationToken stopping, CancellationToken aborting)
    {
        // The loops of a destination that is taken out of the configuration idle, and find its queue again if it returns.
        Dictionary<string, Task> running = [];
        do
        {
            foreach (var name in routes.Current.Destinations.Keys.Where(name => !running.ContainsKey(name)))
            {
                running[name] = ServeAsync(name, stopping, aborting);
            }

            await loops.PauseAsync(TimeSpan.FromMilliseconds(250), stopping);
        }
        while (!stopping.IsCancellationRequested);
        await Task.WhenAll(running.Values);
    }

    private async Task ServeAsync(string name, CancellationToken stopping, CancellationToken aborting)
    {
        await using var forwarder = ActivatorUtilities.CreateInstance<Forwarder>(
            parts, name, ActivatorUtilities.CreateInstance<BatchSender>(parts), ActivatorUtilities.CreateInstance<DeliveryLog>(parts, name));
        await Task.WhenAll(
            forwarder.RunAsync(stopping, aborting),
            loops.RepeatAsync(
                $"Storage Commitment with {name}",
                () => ExchangeCommitmentAsync(name, stopping),
                TimeSpan.FromSeconds(1),
                stopping),
            verification.WatchAsync(name, stopping));
    }

    private async Task<bool> ExchangeCommitmentAsync(string name, CancellationToken stopping)
    {
        if (routes.Current.Destinations.GetValueOrDefault(name) is not { } peer)
        {
            return false;
        }

        var reported = await provider.ReportNextAsync(name, peer, stopping);
        var requested = await user.RequestNextAsync(name, peer, stopping);
        return reported || requested;
    }
}
