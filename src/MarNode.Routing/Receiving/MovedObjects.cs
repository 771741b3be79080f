using MarNode.Dicom.Network;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Receiving;

/// <summary>
/// Tells the objects that answer a pull's C-MOVE from those that somebody sends. The series alone does not: its scanner may be
/// sending it at the same time, and those objects must be forwarded.
/// </summary>
internal sealed class MovedObjects(Ledger ledger, LiveRoutes routes)
{
    /// <summary>Null if the object is no part of a pull.</summary>
    public Route? RouteOf(DicomPeer sender, string seriesUid)
    {
        // Most objects come from scanners, and need no look at the ledger.
        var destinations = routes.Current.Destinations;
        if (sender.MoveOriginatorAeTitle is null && !destinations.Values.Any(destination => IsSender(destination, sender)))
        {
            return null;
        }

        var listener = routes.Current.Settings.Listener;
        foreach (var (name, mayBeSending) in ledger.Read(session => PulledSeries.Sources(session, seriesUid)))
        {
            if (destinations.GetValueOrDefault(name) is not { Url: null, Retrieve: RetrieveMethod.Move } source)
            {
                continue;
            }

            // The Move Originator is optional, and in a cluster it may be another node's title.
            var namesThisNode = Same(sender.MoveOriginatorAeTitle, source.CallingAeTitle ?? listener.AeTitle);
            var looksLikeAnswer = mayBeSending && IsSender(source, sender) && Same(sender.CalledAeTitle, listener.AeTitle);
            if (namesThisNode || looksLikeAnswer)
            {
                return Route.OfPull(name);
            }
        }

        return null;
    }

    private static bool IsSender(DestinationSettings destination, DicomPeer sender) =>
        Same(sender.CallingAeTitle, destination.AeTitle) || Same(sender.CallingAeTitle, destination.QueryAeTitle);

    private static bool Same(string? title, string? other) => title is { Length: > 0 } && title.Equals(other, StringComparison.OrdinalIgnoreCase);
}
