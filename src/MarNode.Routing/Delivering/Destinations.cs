using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Delivering;

/// <summary>The one place that knows by which protocol a configured destination is reached.</summary>
internal static class Destinations
{
    public static IDestination Create(NodeContext node, DestinationSettings settings)
    {
        return settings.Url is null
            ? new DimseDestination(node.Sender, () => NetworkOptions.Destination(settings, node.Settings.Listener), NewWorkFile)
            : new StowDestination(() => node.WebClients.Create(settings), NewWorkFile);

        WorkFile NewWorkFile() => new(node.Spool.NewWorkPath());
    }
}
