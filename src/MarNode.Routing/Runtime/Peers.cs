using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Runtime;

/// <summary>The ways to a destination.</summary>
internal sealed class Peers(IDicomSender sender, DicomWebClients webClients, LiveSettings live)
{
    public IDicomSender Sender => sender;

    /// <summary>The title that a destination sends to.</summary>
    public string OwnAeTitle => live.Current.Listener.AeTitle;

    /// <summary>The node gives its pool a thread for each association.</summary>
    public static DicomTimeouts WithBlockingReads(DicomTimeouts timeouts) => timeouts with { BlockingRead = TimeSpan.FromMilliseconds(25) };

    public DicomDestination AddressOf(DestinationSettings destination)
    {
        var address = NetworkOptions.Destination(destination, live.Current.Listener);
        return address with { Timeouts = WithBlockingReads(address.Timeouts) };
    }

    public DicomWebClient WebClient(DestinationSettings destination) => webClients.Create(destination);
}
