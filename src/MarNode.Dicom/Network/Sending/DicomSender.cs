using System.Net;
using System.Net.Security;
using System.Net.Sockets;

namespace MarNode.Dicom.Network;

public sealed class DicomSender : IDicomSender
{
    public async Task<IDicomAssociation> ConnectAsync(
        DicomDestination destination, IReadOnlyCollection<DicomContext> contexts, CancellationToken cancellation)
    {
        var proposed = contexts.Distinct().Select((context, index) => new Proposal((byte)(2 * index + 1), context)).ToList();
        ArgumentOutOfRangeException.ThrowIfZero(proposed.Count, nameof(contexts));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(proposed.Count, IDicomSender.MaxContexts, nameof(contexts));

        var timeout = destination.Timeouts.Association;
        var transport = await OpenAsync(destination, cancellation);
        var link = new UpperLayer(transport, isRequestor: true, UpperLayer.DefaultMaxPduLength, destination.Timeouts);
        try
        {
            if (destination.Tls is { } tls)
            {
                await transport.SecureAsync(
                    (stream, token) => stream.AuthenticateAsClientAsync(ForHost(tls, destination.Host), token),
                    timeout,
                    cancellation);
            }

            await link.SendAsync(Request(destination, proposed), cancellation);
            var reply = await link.ReceiveAsync("waiting for the association to be accepted", timeout, cancellation);
            if (reply is not AssociatePdu answer)
            {
                throw new DicomNetworkException($"The peer rejected the association: {((RejectPdu)reply).Explanation}.")
                {
                    Kind = DicomNetworkFailure.AssociationRejected,
                };
            }

            var accepted = proposed.Where(proposal => IsAccepted(answer, proposal.Id, proposal.Context))
                .ToDictionary(
                    proposal => proposal.Context,
                    proposal => new AcceptedContext(proposal.Id, proposal.Context.SopClassUid, proposal.Context.TransferSyntax));
            return new OutgoingAssociation(link, accepted, answer.MaxPduLength);
        }
        catch
        {
            await link.DisposeAsync();
            throw;
        }
    }

    private static async Task<Transport> OpenAsync(DicomDestination destination, CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            Transport? transport = null;
            await Transport.GuardAsync($"connecting to {destination}", destination.Timeouts.Association, async token =>
            {
                await ConnectAsync(socket, destination, token);
                transport = new Transport(socket, destination.Timeouts.BlockingRead);
            }, cancellation);
            return transport!;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Waits on a thread of its own. Once a socket has waited asynchronously, each packet wakes several threads of the runtime, even if
    /// a blocking read takes it.
    /// </summary>
    private static async Task ConnectAsync(Socket socket, DicomDestination destination, CancellationToken cancellation)
    {
        var addresses = IPAddress.TryParse(destination.Host, out var address) ? [address] : await Dns.GetHostAddressesAsync(destination.Host, cancellation);
        await using var interruption = cancellation.Register(socket.Dispose);
        try
        {
            await Task.Factory.StartNew(
                () => socket.Connect(addresses, destination.Port),
                cancellation,
                TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
                TaskScheduler.Default);
        }
        catch (SocketException exception)
        {
            // Its message would repeat the address.
            throw new SocketException((int)exception.SocketErrorCode);
        }
    }

    private static AssociatePdu Request(DicomDestination destination, List<Proposal> proposed) => new(
        PduType.AssociateRequest,
        destination.AeTitle,
        destination.CallingAeTitle,
        [.. proposed.Select(proposal => new PresentationContext(proposal.Id, proposal.Context.SopClassUid, [proposal.Context.TransferSyntax.Uid]))])
    {
        MaxPduLength = UpperLayer.DefaultMaxPduLength,
        Roles =
        [
            .. proposed.Where(proposal => proposal.Context.AsProvider)
                .Select(proposal => new RoleSelection(proposal.Context.SopClassUid, AsUser: false, AsProvider: true))
                .Distinct(),
        ],
    };

    /// <summary>
    /// A peer that "accepts" a syntax other than the one proposed would misread the object. One that ignores role selection
    /// still takes reports.
    /// </summary>
    private static bool IsAccepted(AssociatePdu answer, byte id, DicomContext context) =>
        answer.Contexts.Any(answered => answered.Id == id && answered.Result == ContextResult.Accepted && answered.TransferSyntaxes.All(uid => uid == context.TransferSyntax.Uid))
        && !(context.AsProvider && answer.Roles.Any(role => role.SopClassUid == context.SopClassUid && !role.AsProvider));

    private static SslClientAuthenticationOptions ForHost(SslClientAuthenticationOptions shared, string host) => new()
    {
        TargetHost = string.IsNullOrEmpty(shared.TargetHost) ? host : shared.TargetHost,
        EnabledSslProtocols = DicomTls.Protocols,
        ClientCertificateContext = shared.ClientCertificateContext,
        CertificateChainPolicy = shared.CertificateChainPolicy?.Clone(),
        RemoteCertificateValidationCallback = shared.RemoteCertificateValidationCallback,
    };

    private sealed record Proposal(byte Id, DicomContext Context);
}
