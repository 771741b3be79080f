namespace MarNode.Dicom.Network;

/// <summary>Answers the requests of one established association, one after the other.</summary>
internal sealed class RequestLoop(MessageReader reader, MessageWriter writer, DicomPeer peer, DicomListenerOptions options, IDicomReceiver receiver) : IDisposable
{
    private readonly CommitmentReplies _replies = new(writer, options.Timeouts);

    public async Task ServeUntilReleaseAsync(CancellationToken draining, CancellationToken aborting)
    {
        while (await reader.ReadCommandAsync("waiting for a request", options.Timeouts.Idle, draining) is { } command)
        {
            draining.ThrowIfCancellationRequested();
            await using var dataset = new IncomingDataset(
                reader,
                command,
                command.Operation == CommandField.Store ? options.MaxObjectBytes : CommitmentMessages.MaxBytes);
            if (command.IsResponse)
            {
                await dataset.DiscardAsync(aborting);
                _replies.Deliver(command);
            }
            else if (command.Operation != CommandField.Cancel)
            {
                await AnswerAsync(command, dataset, aborting);
            }
        }
    }

    public void Dispose() => _replies.Dispose();

    private async Task AnswerAsync(DimseCommand request, IncomingDataset dataset, CancellationToken cancellation)
    {
        var answered = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        DicomStatus status;
        try
        {
            status = await PerformAsync(request, dataset, answered.Task, cancellation);
        }
        catch (Exception exception) when (!cancellation.IsCancellationRequested)
        {
            status = request.Operation == CommandField.Store ? DicomStatus.OutOfResources
                : exception is DicomFormatException ? DicomStatus.InvalidArgumentValue with { Comment = exception.Message }
                : DicomStatus.ProcessingFailure;
        }

        var ended = await dataset.DiscardAsync(cancellation);
        if (dataset.IsTooLarge && request.Operation == CommandField.Store)
        {
            status = DicomStatus.OutOfResources with { Comment = $"The object passes the limit of {options.MaxObjectBytes} bytes" };
        }

        await writer.SendAsync(request.Respond(status), null, cancellation);
        answered.SetResult();
        if (!ended)
        {
            throw UpperLayer.Violation("a data set goes on far beyond the size limit");
        }
    }

    private async Task<DicomStatus> PerformAsync(DimseCommand request, Stream dataset, Task answered, CancellationToken cancellation) =>
        (request.Operation, request.Context.SopClassUid) switch
        {
            (CommandField.Echo, _) => DicomStatus.Success,
            (CommandField.Store, not (DicomUID.Verification or DicomUID.StorageCommitmentPushModel)) => request.HasDataset
                ? await StoreAsync(request, dataset, cancellation)
                : DicomStatus.CannotUnderstand with { Comment = "The request has no data set" },
            (CommandField.Action, DicomUID.StorageCommitmentPushModel) => await receiver.RequestCommitmentAsync(
                peer, await CommitmentMessages.ReadRequestAsync(request, dataset, cancellation), _replies.ChannelFor(request.Context, answered), cancellation),
            (CommandField.EventReport, DicomUID.StorageCommitmentPushModel) => await receiver.ReportCommitmentAsync(
                peer, await CommitmentMessages.ReadReportAsync(request, dataset, cancellation), cancellation),
            _ => DicomStatus.UnrecognizedOperation,
        };

    private Task<DicomStatus> StoreAsync(DimseCommand request, Stream dataset, CancellationToken cancellation) => receiver.StoreAsync(
        peer with { MoveOriginatorAeTitle = request.MoveOriginatorAeTitle },
        request.ObjectMeta with { SourceAeTitle = peer.CallingAeTitle },
        dataset,
        cancellation);
}
