namespace MarNode.Dicom.Network;

/// <summary>
/// The user's side of C-FIND, C-MOVE and C-GET (PS3.4 C.4). A request stays open while its responses are pending.
/// </summary>
internal sealed class QueryRetrieveScu(MessageReader reader, MessageWriter writer, DicomTimeouts timeouts)
{
    private const int MaxIdentifierBytes = 1 << 20;

    /// <summary>Matches that are already on their way follow a C-CANCEL. A peer that sends more than this has ignored it.</summary>
    private const int MaxMatchesAfterCancel = 1000;

    private static readonly DicomStatus Cancelled = new(0xFE00);

    private static readonly DicomTag[] Counters =
    [
        DicomTag.NumberOfRemainingSuboperations, DicomTag.NumberOfCompletedSuboperations,
        DicomTag.NumberOfFailedSuboperations, DicomTag.NumberOfWarningSuboperations,
    ];

    /// <summary>Whether the peer is still answering a request that this end gave up, so that only an abort can follow.</summary>
    public bool HasAbandonedRequest { get; private set; }

    public async Task<FindResult> FindAsync(AcceptedContext context, DicomDataset identifier, int limit, CancellationToken cancellation)
    {
        var request = writer.NewRequest(context, CommandField.Find);
        await SendAsync(request, identifier, cancellation);
        List<DicomDataset> matches = [];
        for (var dropped = 0; dropped <= MaxMatchesAfterCancel;)
        {
            var response = Expect(await ReadAsync(timeouts.Response, cancellation), request);
            if (!IsPending(response.Status))
            {
                await DiscardDatasetAsync(response, cancellation);
                return new FindResult(response.Status, matches);
            }

            if (matches.Count == limit)
            {
                await DiscardDatasetAsync(response, cancellation);
                dropped++;
                continue;
            }

            matches.Add(await ReadIdentifierAsync(response, cancellation));
            if (matches.Count == limit)
            {
                await writer.SendAsync(request.Cancel(), null, cancellation);
            }
        }

        HasAbandonedRequest = true;
        return new FindResult(Cancelled, matches);
    }

    public async Task<RetrieveResult> MoveAsync(
        AcceptedContext context,
        DicomDataset identifier,
        string moveDestination,
        Action pending,
        CancellationToken cancellation)
    {
        var request = writer.NewRequest(context, CommandField.Move);
        request.Fields.Set(DicomTag.MoveDestination, moveDestination);
        await SendAsync(request, identifier, cancellation);
        return await AwaitResultAsync(request, NextResponseAsync, cancellation);

        async Task<DimseCommand> NextResponseAsync()
        {
            var response = await ReadAsync(Timeout.InfiniteTimeSpan, cancellation);
            if (IsPending(response.Status))
            {
                pending();
            }

            return response;
        }
    }

    public async Task<RetrieveResult> GetAsync(
        AcceptedContext context,
        DicomDataset identifier,
        long maxObjectBytes,
        Func<DicomFileMeta, Stream, Task> store,
        CancellationToken cancellation)
    {
        var request = writer.NewRequest(context, CommandField.Get);
        await SendAsync(request, identifier, cancellation);
        return await AwaitResultAsync(request, StoreUntilResponseAsync, cancellation);

        async Task<DimseCommand> StoreUntilResponseAsync()
        {
            while (true)
            {
                var command = await ReadAsync(timeouts.Response, cancellation);
                if (command is not { IsResponse: false, Operation: CommandField.Store, HasDataset: true })
                {
                    return command;
                }

                await using var dataset = new IncomingDataset(reader, command, maxObjectBytes);
                await store(command.ObjectMeta, dataset);
                await DiscardAsync(dataset, cancellation);
                await writer.SendAsync(command.Respond(DicomStatus.Success), null, cancellation);
            }
        }
    }

    private static bool IsPending(DicomStatus status) => status.Code is 0xFF00 or 0xFF01;

    private static DimseCommand Expect(DimseCommand response, DimseCommand request) =>
        response.Answers(request) ? response : throw UpperLayer.Violation("a message does not answer the request");

    private static async Task DiscardAsync(IncomingDataset dataset, CancellationToken cancellation)
    {
        if (!await dataset.DiscardAsync(cancellation))
        {
            throw UpperLayer.Violation("a data set goes on far beyond the size limit");
        }
    }

    /// <summary>The last response need not repeat the counts of the pending ones, so the highest are kept.</summary>
    private async Task<RetrieveResult> AwaitResultAsync(DimseCommand request, Func<Task<DimseCommand>> next, CancellationToken cancellation)
    {
        var objects = 0;
        var failed = 0;
        while (true)
        {
            var response = Expect(await next(), request);
            await DiscardDatasetAsync(response, cancellation);
            objects = Math.Max(objects, Counters.Sum(response.Count));
            failed = Math.Max(failed, response.Count(DicomTag.NumberOfFailedSuboperations));
            if (!IsPending(response.Status))
            {
                return new RetrieveResult(response.Status, objects, failed);
            }
        }
    }

    private async Task SendAsync(DimseCommand request, DicomDataset identifier, CancellationToken cancellation)
    {
        request.Fields.Set(DicomTag.Priority, 0);
        using var bytes = new MemoryStream(DatasetEncoder.ToBytes(identifier, request.Context.TransferSyntax));
        await writer.SendAsync(request, bytes, cancellation);
    }

    private async Task<DimseCommand> ReadAsync(TimeSpan timeout, CancellationToken cancellation) =>
        await reader.ReadCommandAsync("waiting for a response", timeout, cancellation)
            ?? throw new DicomNetworkException("The peer released the association without answering.");

    private async Task<DicomDataset> ReadIdentifierAsync(DimseCommand response, CancellationToken cancellation)
    {
        await using var dataset = new IncomingDataset(reader, response, MaxIdentifierBytes);
        using var bytes = new MemoryStream();
        await dataset.CopyToAsync(bytes, cancellation);
        bytes.Position = 0;
        try
        {
            return DatasetReader.Read(bytes, response.Context.TransferSyntax);
        }
        catch (DicomFormatException exception)
        {
            throw UpperLayer.Violation($"a match cannot be read ({exception.Message})");
        }
    }

    private async Task DiscardDatasetAsync(DimseCommand response, CancellationToken cancellation)
    {
        await using var dataset = new IncomingDataset(reader, response, MaxIdentifierBytes);
        await DiscardAsync(dataset, cancellation);
    }
}
