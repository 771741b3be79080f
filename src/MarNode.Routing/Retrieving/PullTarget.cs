using System.Net;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>The node's intake, for an object whose route is known.</summary>
internal delegate Task RoutedIntake(DicomPeer sender, DicomFileMeta meta, Stream dataset, Route route, CancellationToken cancellation);

/// <summary>Takes the objects of one pull into the spool, and tells what has come of it on any node.</summary>
internal sealed class PullTarget(
    Pull pull, DestinationSettings source, ListenerSettings listener, RoutedIntake intake, Ledger ledger, TimeProvider clock)
    : IRetrievalTarget
{
    private readonly Route _route = Route.OfPull(pull.Destination);

    /// <summary>The destination, as if it had sent the objects by itself.</summary>
    public DicomPeer Sender { get; } = new(source.Url is null ? source.AeTitle : pull.Destination, listener.AeTitle, IPAddress.None);

    public long MaxObjectBytes => (long)listener.MaxObjectMegabytes << 20;

    public Task StoreAsync(DicomFileMeta meta, Stream dataset, CancellationToken cancellation) =>
        intake(Sender, meta, dataset, _route, cancellation);

    public Task<List<PulledObject>> HeldAsync() => ledger.ReadAsync(session => PulledSeries.Objects(session, pull));

    public async Task UntilSilentAsync(TimeSpan time, CancellationToken cancellation)
    {
        for (var rest = time; rest > TimeSpan.Zero;)
        {
            await Task.Delay(rest, clock, cancellation);
            var silentMs = await ledger.ReadAsync(session => PulledSeries.SilentMs(session, pull));
            rest = silentMs is { } known ? time - TimeSpan.FromMilliseconds(known) : TimeSpan.Zero;
        }
    }
}
