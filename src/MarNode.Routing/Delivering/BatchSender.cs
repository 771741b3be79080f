using MarNode.Dicom;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>Takes claimed deliveries from the spool to their destination, and words the results for the ledger.</summary>
internal sealed class BatchSender(NodeContext node) : IAsyncDisposable
{
    private DestinationSettings? _settings;
    private IDestination? _destination;

    /// <summary>The results so far, and why the destination could not be reached, if it could not.</summary>
    public async Task<(List<DeliveryResult> Results, string? Unreachable)> SendAsync(
        DestinationSettings settings, List<Delivery> batch, CancellationToken cancellation)
    {
        List<DeliveryResult> results = [];
        var destination = await DestinationAsync(settings);
        var kinds = batch.DistinctBy(delivery => (delivery.SopClassUid, delivery.TransferSyntax)).Select(Outgoing).ToList();
        try
        {
            foreach (var delivery in batch)
            {
                await destination.OpenAsync(kinds, cancellation);
                results.Add(CheckFile(delivery) ?? Word(delivery, await destination.StoreAsync(Outgoing(delivery), cancellation)));
            }

            return (results, null);
        }
        catch (Exception exception)
        {
            await DisposeAsync();
            return (results, cancellation.IsCancellationRequested ? null : exception.Message);
        }
    }

    /// <summary>Ends the connection. The next batch opens another.</summary>
    public ValueTask DisposeAsync() => _destination?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static DeliveryResult Word(Delivery delivery, StoreResult result)
    {
        var syntax = DicomTransferSyntax.FromUid(delivery.TransferSyntax);
        var status = result.Status is { } given ? given with { Comment = null } : result.Status;
        var answer = $"The destination answered {status}.";
        if (result.Failure is not { } failure)
        {
            var padding = delivery.Failure == DeliveryFailure.OddLength ? "Padded to even length." : null;
            var change = result.Syntax == syntax ? padding : $"Transcoded to {result.Syntax!.Name}.";
            var stored = new DeliveryResult(delivery, DeliveryOutcome.Stored, change);
            return status is { IsSuccess: false }
                ? stored with { Reason = $"{change} {answer}".TrimStart(), Warning = status, Comment = result.Status?.Comment }
                : stored;
        }

        var reason = result switch
        {
            { Status: not null } => answer,
            { Syntax: null } => $"The destination does not take SOP class {delivery.SopClassUid} in {syntax}, nor uncompressed.",
            { Failure: DeliveryFailure.NotAccepted } =>
                $"The destination does not take {syntax}, and the object cannot be transcoded: {result.Error}",
            { Failure: DeliveryFailure.Unreadable } =>
                $"The destination hangs up on this data set of odd length, and it cannot be padded: {result.Error}",
            { Failure: DeliveryFailure.OddLength } => "The destination hung up on a data set of odd length, which will be padded.",
            _ => result.Error!,
        };
        return DeliveryResult.Failed(delivery, failure, reason) with { Comment = result.Status?.Comment ?? result.Comment };
    }

    private async Task<IDestination> DestinationAsync(DestinationSettings settings)
    {
        if (_destination is null || settings != _settings)
        {
            await DisposeAsync();
            _settings = settings;
            _destination = Destinations.Create(node, settings);
        }

        return _destination;
    }

    private OutgoingObject Outgoing(Delivery delivery)
    {
        var meta = new DicomFileMeta(delivery.SopClassUid, delivery.SopUid, DicomTransferSyntax.FromUid(delivery.TransferSyntax));
        return new OutgoingObject(node.Spool.PathOf(delivery.File ?? ""), meta)
        {
            DataOffset = delivery.DataOffset,
            MustPad = delivery.Failure == DeliveryFailure.OddLength,
        };
    }

    /// <summary>Null if the file is as it was received.</summary>
    private DeliveryResult? CheckFile(Delivery delivery)
    {
        var condition = node.Spool.Check(delivery);
        if (condition == FileCondition.Whole)
        {
            return null;
        }

        var state = condition == FileCondition.Missing ? "missing" : "damaged";
        var reason = $"The spool file {delivery.File} is {state}. Send the object to the node again.";
        return DeliveryResult.Failed(delivery, DeliveryFailure.Unreadable, reason);
    }
}
