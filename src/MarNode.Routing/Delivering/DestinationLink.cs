using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Codecs;
using MarNode.Routing.Configuration;
using MarNode.Routing.Nodes;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Delivering;

/// <summary>Sends objects to one destination, over an association that is kept while it serves.</summary>
internal sealed class DestinationLink(NodeContext node) : IAsyncDisposable
{
    private IDicomAssociation? _association;
    private DestinationSettings? _destination;
    private List<DicomContext> _proposed = [];

    /// <summary>Makes sure of an association in which all of <paramref name="needed"/> were proposed.</summary>
    /// <exception cref="DicomNetworkException">The destination cannot be reached.</exception>
    public async Task OpenAsync(DestinationSettings destination, IReadOnlyCollection<DicomContext> needed, CancellationToken cancellation)
    {
        if (_association is { IsOpen: true } && destination == _destination && needed.All(_proposed.Contains))
        {
            return;
        }

        await DisposeAsync();

        // Proposing the earlier contexts again saves an association at each change between the usual kinds of object.
        (_destination, _proposed) = (destination, [.. needed.Union(_proposed).Take(IDicomSender.MaxContexts)]);
        _association = await node.Sender.ConnectAsync(PeerOptions.Destination(destination, node.Settings.Listener), _proposed, cancellation);
    }

    public async Task<DeliveryResult> SendAsync(Delivery delivery, CancellationToken cancellation)
    {
        var contexts = delivery.Contexts.ToList();
        if (contexts.Find(_association!.Accepts) is not { } accepted)
        {
            // A destination that takes nothing at all may only be starting up.
            return DeliveryResult.Failed(
                delivery,
                _proposed.Exists(_association.Accepts) ? DeliveryFailure.NotAccepted : DeliveryFailure.Refused,
                $"The destination does not take SOP class {delivery.SopClassUid} in {contexts[0].TransferSyntax}, nor uncompressed.");
        }

        if (node.Spool.Check(delivery) is not FileCondition.Whole and var condition)
        {
            var state = condition == FileCondition.Missing ? "missing" : "damaged";
            return DeliveryResult.Failed(delivery, DeliveryFailure.Unreadable, $"The spool file {delivery.File} is {state}. Send the object to the node again.");
        }

        var change = accepted != contexts[0] ? $"Transcoded to {accepted.TransferSyntax.Name}." : delivery.Failure == DeliveryFailure.OddLength ? "Padded to even length." : null;
        try
        {
            var status = change is null
                ? await StoreAsync(delivery, cancellation)
                : await StoreReencodedAsync(node.Spool.PathOf(delivery.File!), accepted.TransferSyntax, cancellation);
            return ResultOf(delivery, status, change);
        }
        catch (DicomFormatException exception)
        {
            return accepted == contexts[0]
                ? DeliveryResult.Failed(delivery, DeliveryFailure.Unreadable, $"The destination hangs up on this data set of odd length, and it cannot be padded: {exception.Message}")
                : DeliveryResult.Failed(delivery, DeliveryFailure.NotAccepted, $"The destination does not take {contexts[0].TransferSyntax}, and the object cannot be transcoded: {exception.Message}");
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            await DisposeAsync();

            // DCMTK, and so Orthanc, aborts at a fragment of odd length.
            return (delivery.Bytes - delivery.DataOffset) % 2 == 1 && exception is DicomNetworkException
                ? DeliveryResult.Failed(delivery, DeliveryFailure.OddLength, "The destination hung up on a data set of odd length, which will be padded.")
                : DeliveryResult.Failed(delivery, DeliveryFailure.Unavailable, exception.Message);
        }
    }

    /// <summary>Releases the association. The link can be opened again.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_association is { } association)
        {
            _association = null;
            await association.DisposeAsync();
        }
    }

    private static DeliveryResult ResultOf(Delivery delivery, DicomStatus status, string? change)
    {
        if (status.IsSuccess)
        {
            return new DeliveryResult(delivery, DeliveryOutcome.Stored, change);
        }

        var bare = status with { Comment = null };
        var answer = $"The destination answered {bare}.";
        var result = status.IsStored
            ? new DeliveryResult(delivery, DeliveryOutcome.Stored, $"{change} {answer}".TrimStart()) { Warning = bare }
            : DeliveryResult.Failed(delivery, status.IsOutOfResources ? DeliveryFailure.Unavailable : DeliveryFailure.Refused, answer);
        return result with { Comment = status.Comment };
    }

    private async Task<DicomStatus> StoreAsync(Delivery delivery, CancellationToken cancellation)
    {
        await using var file = node.Spool.OpenRead(delivery.File!);
        file.Position = delivery.DataOffset;
        return await _association!.StoreAsync(new DicomFileMeta(delivery.SopClassUid, delivery.SopUid, DicomTransferSyntax.FromUid(delivery.TransferSyntax)), file, cancellation);
    }

    /// <summary>Goes by way of a file, so that a frame that fails to decode does not break off a message half sent.</summary>
    private async Task<DicomStatus> StoreReencodedAsync(string path, DicomTransferSyntax syntax, CancellationToken cancellation)
    {
        var copy = node.Spool.NewWorkPath();
        try
        {
            await using var file = PrivateFiles.Open(copy, FileMode.CreateNew);
            var source = DicomFile.Open(path);
            (syntax == source.TransferSyntax ? new DicomFile(source.Dataset, syntax) : Transcoder.Transcode(source, syntax)).Save(file);
            file.Position = 0;
            return await _association!.StoreAsync(DicomFileMeta.Read(file), file, cancellation);
        }
        finally
        {
            Spool.Discard(copy);
        }
    }
}
