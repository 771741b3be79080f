using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>Takes claimed deliveries from the spool to their destination, and words the results for the ledger.</summary>
internal sealed class BatchSender(Destinations destinations, Ledger ledger, Spool spool, RecentObjects recent) : IAsyncDisposable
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
        Delivery? onTheWire = null;
        try
        {
            foreach (var delivery in batch)
            {
                await destination.OpenAsync(kinds, cancellation);
                using var room = recent.Take(delivery.File);
                var damage = room is null ? CheckFile(delivery) : null;
                var (isWanted, isOvertaken) = delivery.MarId is null ? (true, false) : ledger.Read(session => Outbox.Recheck(session, delivery));
                if (isOvertaken && results.Count > 0)
                {
                    break;
                }

                if (isWanted)
                {
                    onTheWire = delivery;
                    var item = Outgoing(delivery) with { Room = room };
                    results.Add(damage ?? Word(delivery, await destination.StoreAsync(item, cancellation)));
                    onTheWire = null;
                }
            }

            return (results, null);
        }
        catch (Exception exception)
        {
            await DisposeAsync();
            if (onTheWire is not null)
            {
                const string reason = "The node was stopped before the destination had answered.";
                results.Add(DeliveryResult.Failed(onTheWire, DeliveryFailure.Unavailable, reason) with { IsUnanswered = true });
            }

            return (results, cancellation.IsCancellationRequested || exception is LedgerException ? null : exception.Message);
        }
    }

    /// <summary>Ends the connection. The next batch opens another.</summary>
    public ValueTask DisposeAsync() => _destination?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static DeliveryResult Word(Delivery delivery, StoreResult result)
    {
        var syntax = DicomTransferSyntax.FromUid(delivery.TransferSyntax);
        var status = result.Status is { } given ? given with { Comment = null } : result.Status;
        var answer = $"The destination answered {status}.";
        if (result.KeepsOlder || (delivery.IsChange && status?.Code == DicomStatus.DuplicateInstance.Code))
        {
            var kept = $"{answer} It keeps an older version of this object: delete that there, and press Retry.";
            return DeliveryResult.Failed(delivery, DeliveryFailure.NotAccepted, kept);
        }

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
        return DeliveryResult.Failed(delivery, failure, reason) with
        {
            Comment = result.Status?.Comment ?? result.Comment,
            IsUnanswered = result is { Failure: DeliveryFailure.Unavailable, Status: null },
        };
    }

    private async Task<IDestination> DestinationAsync(DestinationSettings settings)
    {
        if (_destination is null || settings != _settings)
        {
            await DisposeAsync();
            _settings = settings;
            _destination = destinations.Create(settings);
        }

        return _destination;
    }

    private OutgoingObject Outgoing(Delivery delivery)
    {
        var meta = new DicomFileMeta(delivery.SopClassUid, delivery.SopUid, DicomTransferSyntax.FromUid(delivery.TransferSyntax));
        return new OutgoingObject(spool.PathOf(delivery.File ?? ""), meta)
        {
            DataOffset = delivery.DataOffset,
            MustPad = delivery.Failure == DeliveryFailure.OddLength,
            Replaces = delivery.Replaces,
        };
    }

    /// <summary>Null if the file is as it was received.</summary>
    private DeliveryResult? CheckFile(Delivery delivery)
    {
        var condition = spool.Check(delivery);
        if (condition == FileCondition.Whole)
        {
            return null;
        }

        var state = condition == FileCondition.Missing ? "missing" : "damaged";
        var reason = $"The spool file {delivery.File} is {state}. Send the object to the node again.";
        return DeliveryResult.Failed(delivery, DeliveryFailure.Unreadable, reason);
    }
}
