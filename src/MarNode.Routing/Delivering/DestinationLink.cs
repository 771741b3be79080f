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
    /// <summary>A PACS whose database hiccups answers with the same statuses as one that means it.</summary>
    private const int MaxRefusals = 3;

    private const string OddLengthReason = "The destination hung up on a data set of odd length, which will be padded.";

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
            return new(delivery, DeliveryOutcome.Parked, $"The destination does not take SOP class {delivery.SopClassUid} in {contexts[0].TransferSyntax}, nor uncompressed.");
        }

        var file = new FileInfo(node.Spool.PathOf(delivery.File ?? "removed"));
        if (!file.Exists || file.Length != delivery.Bytes)
        {
            return Refused(delivery, $"The spool file {delivery.File} is {(file.Exists ? "damaged" : "missing")}. Send the object to the node again.");
        }

        var change = accepted != contexts[0] ? $"Transcoded to {accepted.TransferSyntax.Name}." : delivery.Reason == OddLengthReason ? "Padded to even length." : null;
        try
        {
            var status = change is null
                ? await StoreAsync(file.FullName, delivery, cancellation)
                : await StoreReencodedAsync(file.FullName, accepted.TransferSyntax, cancellation);
            var answer = $"The destination answered {status with { Comment = null }}.";
            return status.IsStored ? new(delivery, DeliveryOutcome.Stored, change)
                : (status.IsOutOfResources ? new(delivery, DeliveryOutcome.Postponed, answer) : Refused(delivery, answer)) with { Comment = status.Comment };
        }
        catch (DicomFormatException exception)
        {
            return accepted == contexts[0]
                ? Refused(delivery, $"The destination hangs up on this data set of odd length, and it cannot be padded: {exception.Message}")
                : new(delivery, DeliveryOutcome.Parked, $"The destination does not take {contexts[0].TransferSyntax}, and the object cannot be transcoded: {exception.Message}");
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            await DisposeAsync();

            // DCMTK, and so Orthanc, aborts at a fragment of odd length.
            var isOdd = (delivery.Bytes - delivery.DataOffset) % 2 == 1 && exception is DicomNetworkException;
            return new(delivery, DeliveryOutcome.Postponed, isOdd ? OddLengthReason : exception.Message);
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

    private static DeliveryResult Refused(Delivery delivery, string reason) =>
        new(delivery, delivery.Failures + 1 < MaxRefusals ? DeliveryOutcome.Postponed : DeliveryOutcome.Parked, reason);

    private static FileStream OpenRead(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);

    private async Task<DicomStatus> StoreAsync(string path, Delivery delivery, CancellationToken cancellation)
    {
        await using var file = OpenRead(path);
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
