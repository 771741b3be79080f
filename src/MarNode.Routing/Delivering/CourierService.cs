using MarNode.Routing.Commitment;
using MarNode.Routing.Nodes;

namespace MarNode.Routing.Delivering;

/// <summary>Keeps a courier running for each destination, so that one that is down or slow holds up no other.</summary>
internal sealed class CourierService(NodeContext node)
{
    public async Task RunAsync(CancellationToken stopping, CancellationToken aborting)
    {
        // The courier of a destination that is taken out of the configuration idles, and finds its queue again if it returns.
        Dictionary<string, Task> running = [];
        do
        {
            foreach (var name in node.Live.Routes.Destinations.Keys.Where(name => !running.ContainsKey(name)))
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
        await using var courier = new Courier(node, name);
        await Task.WhenAll(
            courier.RunAsync(stopping, aborting),
            new CommitmentCourier(node, name).RunAsync(stopping),
            new VerificationScu(node, name).RunAsync(stopping));
    }
}
