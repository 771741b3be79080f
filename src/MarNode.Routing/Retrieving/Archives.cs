using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Retrieving;

/// <summary>The one place that knows by which protocol a configured destination is searched and pulled from.</summary>
internal static class Archives
{
    public static IArchive Create(NodeContext node, DestinationSettings settings)
    {
        return settings.Url is null
            ? new DimseArchive(node.Sender, Address) { MoveDestination = MoveDestination() }
            : new DicomWebArchive(() => node.WebClients.Create(settings));

        string? MoveDestination() => settings.Retrieve == RetrieveMethod.Move ? node.Settings.Listener.AeTitle : null;

        DicomDestination Address() => NetworkOptions.Destination(settings, node.Settings.Listener) with
        {
            AeTitle = settings.QueryAeTitle ?? settings.AeTitle,
            Port = settings.QueryPort ?? settings.Port,
        };
    }
}
