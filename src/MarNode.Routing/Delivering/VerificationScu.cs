using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Delivering;

/// <summary>Sends C-ECHO to a destination that has nothing else to do, so that its death is noticed before the next scan.</summary>
internal sealed class VerificationScu(
    Loops loops, Ledger ledger, LiveRoutes routes, Peers peers, TimeProvider clock, ILogger logger)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    /// <summary>A peer without Verification may reject an association that proposes nothing else.</summary>
    private static readonly DicomContext[] Contexts =
        [DicomContext.Verification, new(DicomUID.CTImageStorage, DicomTransferSyntax.ImplicitVRLittleEndian)];

    /// <summary>Returns why it failed, if it did.</summary>
    /// <param name="destination">The peer.</param>
    /// <param name="mustOfferVerification">Whether an association without Verification counts as a failure.</param>
    /// <param name="cancellation">Ends the wait with an exception.</param>
    public async Task<string?> EchoAsync(DestinationSettings destination, bool mustOfferVerification, CancellationToken cancellation)
    {
        using var patience = new CancellationTokenSource(Patience, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, cancellation);
        try
        {
            if (destination.Url is not null)
            {
                using var client = peers.WebClient(destination);
                return await QidoProbe.RunAsync(client, mustOfferVerification, either.Token);
            }

            await using var association = await peers.Sender.ConnectAsync(
                peers.AddressOf(destination), Contexts, either.Token);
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

    public Task WatchAsync(string name, CancellationToken stopping)
    {
        var lastLook = clock.GetTimestamp();
        string? failure = null;
        return loops.EveryAsync(Tick, $"C-ECHO to {name}", EchoIfDueAsync, stopping);

        async Task EchoIfDueAsync()
        {
            // A scanner that is listed only for its commitment reports may be switched off at night.
            var table = routes.Current;
            if (table.Destinations.GetValueOrDefault(name) is { EchoSeconds: > 0 } destination && table.SendsTo(name)
                && clock.GetElapsedTime(lastLook).TotalSeconds >= destination.EchoSeconds)
            {
                lastLook = clock.GetTimestamp();
                var halfIntervalMs = (long)(destination.EchoSeconds * 500);
                if (await ledger.ReadAsync(session => DestinationRows.NeedsEcho(session, name, halfIntervalMs)))
                {
                    failure = await EchoAndRecordAsync(name, destination, failure, stopping);
                }
            }
        }
    }

    private async Task<string?> EchoAndRecordAsync(
        string name, DestinationSettings destination, string? lastFailure, CancellationToken stopping)
    {
        var failure = await EchoAsync(destination, mustOfferVerification: false, stopping);
        await ledger.WriteLazilyAsync(
            session => DestinationRows.RecordEcho(session, name, failure is null ? null : $"{destination.EchoName} failed. {failure}"));
        if (failure is not null && failure != lastFailure)
        {
            logger.LogWarning("{Request} to {Destination} failed. {Reason}", destination.EchoName, name, failure);
        }
        else if (failure is null && lastFailure is not null)
        {
            logger.LogInformation("{Destination} answers {Request} again", name, destination.EchoName);
        }

        return failure;
    }
}
