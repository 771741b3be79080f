using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Commitment;

/// <summary>
/// What the node can show for the objects of a sender's request. The sender may delete what is committed. So that takes a
/// destination that has the object, or a whole file that the spool keeps until one has.
/// </summary>
internal sealed class CommitmentEvidence(CommitmentRequest request, List<List<CommitmentEvidence.Copy>> copies)
{
    /// <exception cref="LedgerException">The database is unavailable, or could forget what it has just told.</exception>
    public static async Task<CommitmentEvidence> ReadAsync(NodeContext node, CommitmentRequest request)
    {
        var copies = await node.Ledger.ReadAsync(session => request.References.Select(item => CopiesOf(session, item)).ToList());
        await node.Ledger.ProbeAsync();
        return new CommitmentEvidence(request, copies);
    }

    /// <summary>Reads every file that is the only copy of its object.</summary>
    public CommitmentReport Report(Spool spool)
    {
        List<SopReference> committed = [];
        List<CommitmentFailure> failed = [];
        foreach (var (item, ofItem) in request.References.Zip(copies))
        {
            if (FailureReason(item, ofItem, spool) is { } reason)
            {
                failed.Add(new CommitmentFailure(item, reason));
            }
            else
            {
                committed.Add(item);
            }
        }

        return new CommitmentReport(request.TransactionUid, committed, failed);
    }

    private static List<Copy> CopiesOf(LedgerSession session, SopReference item) => session.Query<Copy>(
        """
        SELECT i.sop_class_uid, i.file, i.bytes, i.data_offset, i.digest, d.state
        FROM instances i LEFT JOIN deliveries d ON d.instance_id = i.id WHERE i.sop_uid = @uid ORDER BY i.id
        """,
        new { uid = LedgerText.Clean(item.SopInstanceUid) });

    private static ushort? FailureReason(SopReference item, List<Copy> copies, Spool spool)
    {
        if (copies.Count == 0)
        {
            return CommitmentFailure.NoSuchObjectInstance;
        }

        var ofClass = copies.FindAll(copy => copy.SopClassUid == item.SopClassUid);
        if (ofClass.Count == 0)
        {
            return CommitmentFailure.ClassInstanceConflict;
        }

        // An object whose route forwards nothing is held only for a while. An older version is no copy of what the sender has now.
        var forwarded = ofClass.FindAll(copy => copy.State is not null);
        var latest = forwarded.FindAll(copy => copy.Digest == forwarded[^1].Digest);
        var isSafe = latest.Exists(copy => copy.State == DeliveryState.Delivered) || latest.Exists(spool.Holds);
        return isSafe ? null : CommitmentFailure.ProcessingFailure;
    }

    /// <summary>A stored version of an object, once for each of its deliveries.</summary>
    internal sealed record Copy : SpoolEntry
    {
        public string SopClassUid { get; init; } = "";

        public DeliveryState? State { get; init; }
    }
}
