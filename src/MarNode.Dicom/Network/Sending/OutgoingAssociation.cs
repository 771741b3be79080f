using System.Diagnostics;

namespace MarNode.Dicom.Network;

internal sealed class OutgoingAssociation(UpperLayer link, Dictionary<DicomContext, AcceptedContext> accepted, uint peerMaxPduLength) : IDicomAssociation
{
    /// <summary>Bounds what a peer can make this end hold, and how long it can put a response off.</summary>
    private const int MaxUnreadReports = 64;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private readonly MessageReader _reader = new(link, accepted.Values);
    private readonly MessageWriter _writer = new(link, peerMaxPduLength);
    private readonly Queue<CommitmentReport> _reports = new();
    private bool _closed;
    private bool _expectsReports;

    /// <summary>Unless a report is due, anything that the peer sends unasked is a release, an abort or a close.</summary>
    public bool IsOpen => !_closed && (_expectsReports || !_reader.HasInput);

    public bool Accepts(DicomContext context) => accepted.ContainsKey(context);

    public Task<DicomStatus> EchoAsync(CancellationToken cancellation) => ExchangeAsync(DicomContext.Verification, async context =>
    {
        var request = _writer.NewRequest(context, CommandField.Echo);
        await _writer.SendAsync(request, null, cancellation);
        return request;
    }, cancellation);

    public Task<DicomStatus> StoreAsync(DicomFileMeta meta, Stream dataset, CancellationToken cancellation) =>
        ExchangeAsync(new DicomContext(meta.SopClassUid, meta.TransferSyntax), async context =>
        {
            var request = _writer.NewRequest(context, CommandField.Store);
            request.Fields.Set(DicomTag.Priority, 0).Set(DicomTag.AffectedSOPInstanceUID, meta.SopInstanceUid);
            await _writer.SendAsync(request, dataset, cancellation);
            return request;
        }, cancellation);

    public Task<DicomStatus> RequestCommitmentAsync(CommitmentRequest request, CancellationToken cancellation)
    {
        _expectsReports = true;
        return ExchangeAsync(
            DicomContext.Commitment,
            context => CommitmentMessages.SendAsync(_writer, context, request, cancellation),
            cancellation);
    }

    public Task<DicomStatus> ReportCommitmentAsync(CommitmentReport report, CancellationToken cancellation) =>
        ExchangeAsync(
            DicomContext.CommitmentReport,
            context => CommitmentMessages.SendAsync(_writer, context, report, cancellation),
            cancellation);

    public Task<FindResult> FindAsync(DicomDataset identifier, int limit, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        return QueryAsync(user => user.FindAsync(Agreed(DicomContext.Find), identifier, limit, cancellation));
    }

    public Task<RetrieveResult> MoveAsync(
        DicomDataset identifier, string moveDestination, Action pending, CancellationToken cancellation) =>
        QueryAsync(
            user => user.MoveAsync(Agreed(DicomContext.Move), identifier, moveDestination, pending, cancellation));

    public Task<RetrieveResult> GetAsync(
        DicomDataset identifier, long maxObjectBytes, Func<DicomFileMeta, Stream, Task> store, CancellationToken cancellation) =>
        QueryAsync(user => user.GetAsync(Agreed(DicomContext.Get), identifier, maxObjectBytes, store, cancellation));

    public async Task<CommitmentReport?> WaitForCommitmentReportAsync(TimeSpan patience, CancellationToken cancellation)
    {
        // A read that is cancelled would spoil a TLS stream, and the association must outlive this wait.
        for (var waited = Stopwatch.StartNew(); _reports.Count == 0 && !_closed && waited.Elapsed < patience;)
        {
            await (_reader.HasInput ? CloseOnFailureAsync(() => ReceiveAsync(cancellation)) : Task.Delay(PollInterval, cancellation));
        }

        return _reports.TryDequeue(out var report) ? report : null;
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            if (!_closed)
            {
                await ReleaseAsync();
            }
        }
        catch (Exception exception) when (exception is DicomNetworkException or OperationCanceledException)
        {
            // Every operation has had its answer, so nothing depends on an orderly end.
        }

        await CloseAsync();
    }

    private async Task ReleaseAsync()
    {
        using var deadline = new CancellationTokenSource(link.Timeouts.Association);
        await link.SendAsync(new ReleasePdu(PduType.ReleaseRequest), deadline.Token);
        while (!link.HasEnded)
        {
            deadline.Token.ThrowIfCancellationRequested();
            if (await link.ReceiveAsync("releasing", link.Timeouts.Association, deadline.Token) is { Type: PduType.ReleaseRequest })
            {
                await link.SendAsync(new ReleasePdu(PduType.ReleaseResponse), deadline.Token);
            }
        }
    }

    private AcceptedContext Agreed(DicomContext wanted) => accepted.GetValueOrDefault(wanted)
        ?? throw new DicomNetworkException($"The peer does not accept SOP class {wanted.SopClassUid} in {wanted.TransferSyntax}.");

    private Task<T> QueryAsync<T>(Func<QueryRetrieveScu, Task<T>> operation) => CloseOnFailureAsync(async () =>
    {
        var user = new QueryRetrieveScu(_reader, _writer, link.Timeouts);
        var result = await operation(user);
        if (user.HasAbandonedRequest)
        {
            await CloseAsync();
        }

        return result;
    });

    private Task<DicomStatus> ExchangeAsync(DicomContext wanted, Func<AcceptedContext, Task<DimseCommand>> send, CancellationToken cancellation) =>
        CloseOnFailureAsync(async () =>
        {
            var request = await send(Agreed(wanted));
            while (!_closed)
            {
                if (await ReceiveAsync(cancellation) is { } response)
                {
                    return response.Answers(request)
                        ? response.Status
                        : throw UpperLayer.Violation("a response does not belong to the request");
                }
            }

            throw new DicomNetworkException("The peer released the association without answering.");
        });

    /// <summary>Reads one message. It returns a response, and deals with a report or a release itself.</summary>
    private async Task<DimseCommand?> ReceiveAsync(CancellationToken cancellation)
    {
        if (await _reader.ReadCommandAsync("waiting for a response", link.Timeouts.Response, cancellation) is not { } command)
        {
            await link.SendAsync(new ReleasePdu(PduType.ReleaseResponse), cancellation);
            await CloseAsync();
            return null;
        }

        await using var dataset = new IncomingDataset(_reader, command, CommitmentMessages.MaxBytes);
        if (command.IsResponse)
        {
            await dataset.DiscardAsync(cancellation);
            return command;
        }

        if (command.Operation != CommandField.EventReport || !_expectsReports || _reports.Count == MaxUnreadReports)
        {
            throw UpperLayer.Violation("it sent a request of its own");
        }

        try
        {
            _reports.Enqueue(await CommitmentMessages.ReadReportAsync(command, dataset, cancellation));
        }
        catch (DicomFormatException exception)
        {
            throw UpperLayer.Violation($"its commitment report cannot be read ({exception.Message})");
        }

        await _writer.SendAsync(command.Respond(DicomStatus.Success), null, cancellation);
        return null;
    }

    private async Task<T> CloseOnFailureAsync<T>(Func<Task<T>> operation)
    {
        try
        {
            return await operation();
        }
        catch
        {
            await CloseAsync();
            throw;
        }
    }

    private async ValueTask CloseAsync()
    {
        if (!_closed)
        {
            _closed = true;
            await link.DisposeAsync();
        }
    }
}
