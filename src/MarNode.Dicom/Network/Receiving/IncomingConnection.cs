using System.Net;
using System.Net.Sockets;

namespace MarNode.Dicom.Network;

/// <summary>One accepted connection, from the address check to its close. Whatever goes wrong ends this connection only.</summary>
internal sealed class IncomingConnection(Socket socket, DicomListenerOptions options, IDicomReceiver receiver, Admission admission)
{
    private DicomPeer _peer = new("", "", AddressOf(socket));

    public async Task RunAsync(CancellationToken draining, CancellationToken aborting)
    {
        DicomNetworkException? failure = null;
        try
        {
            await ServeAsync(draining, aborting);
        }
        catch (DicomNetworkException exception) when (_peer.CalledAeTitle == "" && exception.InnerException is EndOfStreamException)
        {
            // Load balancers and monitors open the port and close it again.
            return;
        }
        catch (OperationCanceledException)
        {
            failure = new(
                draining.IsCancellationRequested ? "This end is shutting down." : "Too many connections were waiting to negotiate.");
        }
        catch (Exception exception)
        {
            failure = exception as DicomNetworkException ?? new(exception.Message, exception);
        }
        finally
        {
            socket.Dispose();
        }

        receiver.ConnectionEnded(_peer, failure);
    }

    private static IPAddress AddressOf(Socket socket) =>
        ((IPEndPoint)socket.RemoteEndPoint!).Address is var address && address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    private async Task ServeAsync(CancellationToken draining, CancellationToken aborting)
    {
        if (options.AllowedAddresses.Count > 0 && !options.AllowedAddresses.Any(network => network.Contains(_peer.Address)))
        {
            throw new DicomNetworkException("Refused the connection: the address is not allowed.")
            {
                Kind = DicomNetworkFailure.AddressNotAllowed,
            };
        }

        var transport = new Transport(socket, options.Timeouts.BlockingRead);
        await using var link = new UpperLayer(transport, isRequestor: false, options.MaxPduBytes, options.Timeouts);
        var request = await ReceiveRequestAsync(transport, link, draining);
        _peer = _peer with { CallingAeTitle = request.CallingAeTitle, CalledAeTitle = request.CalledAeTitle };
        if ((Negotiation.Objection(request, options) ?? (admission.TryEnter() ? null : RejectPdu.LocalLimitExceeded)) is { } rejection)
        {
            await link.SendAsync(rejection, aborting);
            throw new DicomNetworkException($"Rejected the association: {rejection.Explanation}.")
            {
                Kind = DicomNetworkFailure.AssociationRejected,
            };
        }

        try
        {
            var (answer, contexts) = Negotiation.Accept(request, options);
            await link.SendAsync(answer, aborting);
            using var requests = new RequestLoop(
                new MessageReader(link, contexts), new MessageWriter(link, request.MaxPduLength), _peer, options, receiver);
            await requests.ServeUntilReleaseAsync(draining, aborting);
        }
        finally
        {
            admission.Leave();
        }

        await link.SendAsync(new ReleasePdu(PduType.ReleaseResponse), aborting);
    }

    private async Task<AssociatePdu> ReceiveRequestAsync(Transport transport, UpperLayer link, CancellationToken draining)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(draining);
        admission.StartWaiting(waiting);
        try
        {
            if (options.Tls is { } tls)
            {
                await transport.SecureAsync(
                    (stream, token) => stream.AuthenticateAsServerAsync(tls, token),
                    options.Timeouts.Association,
                    waiting.Token);
            }

            return (AssociatePdu)await link.ReceiveAsync(
                "waiting for an association request", options.Timeouts.Association, waiting.Token);
        }
        finally
        {
            admission.StopWaiting(waiting);
        }
    }
}
