using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Retrieving;

/// <summary>The one place that knows by which protocol a configured destination is searched and pulled from.</summary>
internal sealed class Archives(Peers peers)
{
    public IArchive Create(DestinationSettings settings)
    {
        return settings.Url is null
            ? new DimseArchive(peers.Sender, Address) { MoveDestination = MoveDestination() }
            : new DicomWebArchive(() => peers.WebClient(settings));

        string? MoveDestination() => settings.Retrieve == RetrieveMethod.Move ? peers.OwnAeTitle : null;

        DicomDestination Address() => peers.AddressOf(settings) with
        {
            AeTitle = settings.QueryAeTitle ?? settings.AeTitle,
            Port = settings.QueryPort ?? settings.Port,
        };
    }
}
