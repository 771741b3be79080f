using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Delivering;

/// <summary>Sends C-ECHO to a destination that has nothing else to do, so that its death is noticed before the next scan.</summary>
internal sealed class VerificationScu(NodeContext node, string name)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    /// <summary>A peer without Verification may reject an association that proposes nothing else.</summary>
    private static readonly DicomContext[] Contexts =
        [DicomContext.Verification, new(DicomUID.CTImageStorage, DicomTransferSyntax.ImplicitVRLittleEndian)];

    private long _lastLook = node.Clock.GetTimestamp();
    private string? _failure;

    /// <summary>Returns why it failed, if it did.</summary>
    /// <param name="node">The caller.</param>
    /// <param name="destination">The peer.</param>
    /// <param name="mustOfferVerification">Whether an association without Verification counts as a failure.</param>
    /// <param name="cancellation">Ends the wait with an exception.</param>
    public static async Task<string?> EchoAsync(
        NodeContext node, DestinationSettings destination, bool mustOfferVerification, CancellationToken cancellation)
    {
        using var patience = new CancellationTokenSource(Patience, node.Clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, cancellation);
        try
        {
            if (destination.Url is not null)
            {
                using var client = node.WebClients.Create(destination);
                return await QidoProbe.RunAsync(client, mustOfferVerification, either.Token);
            }

            await using var association = await node.Sender.ConnectAsync(
                NetworkOptions.Destination(destination, node.Settings.Listener), Contexts, either.Token);
            if (!association.Accepts(DicomContext.Verification))
            {
                return mustOfferVerification ? "It accepts an association, but not Verification." : null;
            }

            var status = await association.EchoAsync(either.Token);
            return status.IsSuccess ? null : $"It answered with status {status.Code:X4}.";
        }
        catch (Exception exception) when (exception is not OutOfMemoryException && !cancellation.IsCancellationRequested)
        {
            return patience.IsCancellationRequested ? $"No answer came within {Patience.TotalSeconds} s." : exception.Message;
        }
    }

    public Task RunAsync(CancellationToken stopping) => node.RepeatAsync(
        $"C-ECHO to {name}",
        async () =>
        {
            await EchoIfDueAsync(stopping);
            return false;
        },
        Tick,
        stopping);

    private async Task EchoIfDueAsync(CancellationToken stopping)
    {
        // A scanner that is listed only for its commitment reports may be switched off at night.
        var routes = node.Routes;
        if (routes.Destinations.GetValueOrDefault(name) is not { EchoSeconds: > 0 } destination || !routes.SendsTo(name))
        {
            return;
        }

        var interval = TimeSpan.FromSeconds(destination.EchoSeconds);
        if (node.Clock.GetElapsedTime(_lastLook) < interval)
        {
            return;
        }

        _lastLook = node.Clock.GetTimestamp();
        if (!await node.Ledger.ReadAsync(session => DestinationRows.NeedsEcho(session, name, (long)interval.TotalMilliseconds / 2)))
        {
            return;
        }

        var failure = await EchoAsync(node, destination, mustOfferVerification: false, stopping);
        await node.Ledger.WriteLazilyAsync(
            session => DestinationRows.RecordEcho(session, name, failure is null ? null : $"{destination.EchoName} failed. {failure}"));
        if (failure is not null && failure != _failure)
        {
            node.Logger.LogWarning("{Request} to {Destination} failed. {Reason}", destination.EchoName, name, failure);
        }
        else if (failure is null && _failure is not null)
        {
            node.Logger.LogInformation("{Destination} answers {Request} again", name, destination.EchoName);
        }

        _failure = failure;
    }
}
