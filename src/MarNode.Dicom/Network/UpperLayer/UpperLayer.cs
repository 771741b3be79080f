using static MarNode.Dicom.Network.UpperLayerEvent;

namespace MarNode.Dicom.Network;

/// <summary>
/// Sends and receives the PDUs of one association as its state machine allows. Disposal aborts it unless it has ended.
/// </summary>
internal sealed class UpperLayer : IAsyncDisposable
{
    public const int DefaultMaxPduLength = 256 << 10;

    /// <summary>Any PDU up to this length is taken, since some peers ignore the maximum that they were told.</summary>
    private const int ToleratedPduLength = 4 << 20;

    private const int MaxNegotiationLength = 1 << 20;

    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(2);

    private readonly Transport _transport;
    private readonly StateMachine _machine;
    private readonly int _maxDataLength;
    private readonly SemaphoreSlim _writing = new(1);
    private AbortPdu? _owedAbort;

    public UpperLayer(Transport transport, bool isRequestor, int maxPduLength, DicomTimeouts timeouts)
    {
        (_transport, Timeouts) = (transport, timeouts);
        _maxDataLength = Math.Max(ToleratedPduLength, maxPduLength + Pdu.HeaderSize);
        _machine = new StateMachine(isRequestor);
        _machine.Fire(isRequestor ? AssociateRequested : ConnectionIndicated);
    }

    public DicomTimeouts Timeouts { get; }

    public bool HasEnded => _machine.State is StateMachine.Idle or StateMachine.AwaitingClose;

    public bool HasInput => _transport.HasInput;

    /// <summary>The next PDU, which is one that the state allows and never an abort.</summary>
    public async ValueTask<Pdu> ReceiveAsync(string activity, TimeSpan timeout, CancellationToken cancellation)
    {
        var pdu = await ReadAsync(activity, timeout, cancellation);
        var action = _machine.Fire(pdu.Type switch
        {
            PduType.AssociateRequest => RequestReceived,
            PduType.AssociateAccept => AcceptReceived,
            PduType.AssociateReject => RejectReceived,
            PduType.Data => DataReceived,
            PduType.ReleaseRequest => ReleaseRequestReceived,
            PduType.ReleaseResponse => ReleaseResponseReceived,
            _ => AbortReceived,
        });
        if (pdu is AbortPdu)
        {
            throw new DicomNetworkException("The peer aborted the association.");
        }

        if (action is null or ['A', 'A', ..])
        {
            _owedAbort = AbortPdu.UnexpectedPdu;
            throw Violation($"a PDU of type {(int)pdu.Type} came out of turn");
        }

        return pdu;
    }

    public ValueTask SendAsync(Pdu pdu, CancellationToken cancellation) => WriteAsync(pdu.Type switch
    {
        PduType.AssociateRequest => Connected,
        PduType.AssociateAccept => Accepted,
        PduType.AssociateReject => Rejected,
        PduType.ReleaseRequest => ReleaseRequested,
        _ => ReleaseAnswered,
    }, PduEncoder.Encode(pdu), Timeouts.Association, cancellation);

    /// <summary>Sends whole, encoded P-DATA-TF PDUs.</summary>
    public ValueTask SendDataAsync(ReadOnlyMemory<byte> pdus, CancellationToken cancellation) =>
        WriteAsync(DataRequested, pdus, Timeouts.Response, cancellation);

    public static DicomNetworkException Violation(string what) => new($"The peer broke the protocol: {what}.");

    public async ValueTask DisposeAsync()
    {
        try
        {
            // A write that is still stuck leaves no way to say goodbye.
            if (await _writing.WaitAsync(ClosingTime))
            {
                await SayGoodbyeAsync();
            }
        }
        catch (DicomNetworkException)
        {
            // The connection is being given up in any case.
        }
        finally
        {
            _machine.Fire(Closed);
            _transport.Dispose();
            _writing.Release();
        }
    }

    private async ValueTask SayGoodbyeAsync()
    {
        if ((_machine.Fire(AbortRequested) == "AA-1" ? AbortPdu.ByUser : _owedAbort) is { } abort)
        {
            await _transport.WriteAsync(PduEncoder.Encode(abort), ClosingTime, CancellationToken.None);
        }

        if (_machine.State == StateMachine.AwaitingClose)
        {
            await _transport.LingerAsync(ClosingTime);
        }
    }

    private async ValueTask<Pdu> ReadAsync(string activity, TimeSpan timeout, CancellationToken cancellation)
    {
        try
        {
            var header = await _transport.PeekAsync(Pdu.HeaderSize, activity, timeout, cancellation);
            var type = (PduType)header.Span[0];
            var size = PduParser.Measure(header.Span, type == PduType.Data ? _maxDataLength : MaxNegotiationLength);
            var bytes = await _transport.PeekAsync(
                size, activity, type == PduType.Data ? Timeouts.Response : Timeouts.Association, cancellation);
            _transport.Consume(size);
            return PduParser.Parse(type, bytes[Pdu.HeaderSize..]);
        }
        catch (DicomFormatException exception)
        {
            _machine.Fire(InvalidPduReceived);
            _owedAbort = AbortPdu.UnrecognizedPdu;
            throw Violation(exception.Message);
        }
        catch (DicomNetworkException exception)
        {
            _machine.Fire(exception.InnerException is OperationCanceledException ? TimerExpired : Closed);
            throw;
        }
    }

    private async ValueTask WriteAsync(
        UpperLayerEvent request, ReadOnlyMemory<byte> bytes, TimeSpan timeout, CancellationToken cancellation)
    {
        await _writing.WaitAsync(cancellation);
        try
        {
            _ = _machine.Fire(request) ?? throw new DicomNetworkException("The association has ended.");
            await _transport.WriteAsync(bytes, timeout, cancellation);
        }
        catch when (!HasEnded)
        {
            // Part of a PDU may be out, so nothing more can follow it.
            _machine.Fire(Closed);
            throw;
        }
        finally
        {
            _writing.Release();
        }
    }
}
