using MarNode.Dicom.Network;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Commitment;

/// <summary>
/// Takes a sender's request for commitment, and reports to it (PS3.4 annex J) once destinations have its objects, or
/// <see cref="ListenerSettings.CommitmentWaitMinutes"/> is over.
/// </summary>
internal sealed class StorageCommitmentScp(
    Ledger ledger, Spool spool, LiveRoutes routes, CommitmentAssociations associations, TimeProvider clock, ILogger logger)
{
    /// <summary>The files are read in the looks of the first moments. Damage after that shows when they are sent.</summary>
    private static readonly TimeSpan FileCheckingTime = TimeSpan.FromSeconds(2);

    private ListenerSettings Settings => routes.Current.Settings.Listener;

    private TimeSpan Patience => TimeSpan.FromMinutes(Settings.CommitmentWaitMinutes);

    /// <summary>
    /// A sender that is listed as a destination gets its report on a new association, however long that takes.
    /// Any other can only be answered on the association that it asked on.
    /// </summary>
    public async Task AcceptRequestAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply)
    {
        if (routes.Current.DestinationsTitled(peer.CallingAeTitle) is [var destination, ..])
        {
            await ledger.WriteAsync(session => SenderCommitments.Add(session, destination, peer, request));
        }
        else
        {
            await ledger.ProbeAsync();
            _ = Task.Run(() => ReplyAsync(peer, request, reply));
        }
    }

    /// <summary>Calls a sender back. False if no report is due, or it could not be sent.</summary>
    public async Task<bool> ReportNextAsync(string name, DestinationSettings peer, CancellationToken stopping)
    {
        var retryMs = (long)(routes.Current.Settings.Delivery.MaxRetrySeconds * 1000);
        if (await ledger.WriteLazilyAsync(session => SenderCommitments.Claim(session, name, retryMs)) is not { } open)
        {
            return false;
        }

        var age = TimeSpan.FromMilliseconds(open.AgeMs);
        if (await LookAsync(open.ToRequest(), open.CallingAe ?? peer.AeTitle, age, Patience) is not { } report)
        {
            await ledger.WriteLazilyAsync(session => SenderCommitments.Postpone(session, open.Id, (long)NextLook(age).TotalMilliseconds));
            return true;
        }

        // A report goes between the same two titles as its request (PS3.4 J.3.3.1.2).
        var requestor = peer with { AeTitle = open.CallingAe ?? peer.AeTitle, CallingAeTitle = open.CalledAe ?? peer.CallingAeTitle };
        return await associations.TryAsync(name, requestor, DicomContext.CommitmentReport, SendAsync, stopping);

        async Task SendAsync(IDicomAssociation association)
        {
            // A sender that refuses a report has forgotten its request, and would refuse it again.
            await association.ReportCommitmentAsync(report, stopping);
            await ledger.WriteLazilyAsync(session =>
            {
                SenderCommitments.Remove(session, open.Id);
                DestinationRows.RecordContact(session, name, error: null);
            });
        }
    }

    /// <summary>A request may name thousands of objects, so one that has waited long is looked at less often.</summary>
    private static TimeSpan NextLook(TimeSpan age) => TimeSpan.FromSeconds(Math.Clamp(age.TotalSeconds / 4, 0.2, 10));

    /// <summary>Null while the report should wait.</summary>
    /// <exception cref="LedgerException">The database is unavailable, or could forget what it has just told.</exception>
    private async Task<CommitmentReport?> LookAsync(CommitmentRequest request, string requestor, TimeSpan age, TimeSpan patience)
    {
        var evidence = await ledger.ReadAsync(session => CommitmentEvidence.Read(session, request, requestor));
        if (age < patience && evidence.IsOpen(age < FileCheckingTime ? spool : null))
        {
            return null;
        }

        await ledger.ProbeAsync();
        return evidence.Report();
    }

    private async Task ReplyAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply)
    {
        // The report must go before the listener ends the association for its silence.
        var idleTime = TimeSpan.FromSeconds(Settings.IdleTimeoutSeconds * 0.7);
        var patience = Patience < idleTime ? Patience : idleTime;
        var asked = clock.GetUtcNow();
        for (var age = TimeSpan.Zero; !reply.Ended.IsCompleted; age = (clock.GetUtcNow() - asked).Duration())
        {
            try
            {
                if (await LookAsync(request, peer.CallingAeTitle, age, patience) is { } report)
                {
                    if (await reply.TrySendAsync(report, CancellationToken.None))
                    {
                        return;
                    }

                    break;
                }
            }
            catch (LedgerException)
            {
                // Without the ledger nothing can be promised. It may be back while the sender waits.
            }

            await Task.WhenAny(reply.Ended, Task.Delay(NextLook(age), clock));
        }

        logger.LogWarning(
            "{CallingAeTitle} asked for Storage Commitment and left before the report. Add it to Destinations, so that the node can call it back",
            LedgerText.Clean(peer.CallingAeTitle));
    }
}
