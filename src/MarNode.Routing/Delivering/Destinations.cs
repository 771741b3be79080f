using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Delivering;

/// <summary>The one place that knows by which protocol a configured destination is reached.</summary>
internal sealed class Destinations(Spool spool, Peers peers)
{
    public IDestination Create(DestinationSettings settings)
    {
        return settings.Url is null
            ? new DimseDestination(peers.Sender, () => peers.AddressOf(settings), NewWorkFile)
            : new StowDestination(() => peers.WebClient(settings), NewWorkFile);

        WorkFile NewWorkFile() => new(spool.NewWorkPath());
    }
}
