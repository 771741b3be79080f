using System.Text.Json;
using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Commitment;

/// <summary>The ledger's side of the node's answers to senders.</summary>
internal static class SenderCommitments
{
    /// <summary>No sender waits for a report this long. It has asked again by then.</summary>
    private const long LifetimeMs = 7 * 86_400_000L;

    public static void Add(LedgerSession session, string destination, CommitmentRequest request) => session.Execute(
        "INSERT INTO commitment_requests (destination, transaction_uid, objects, due_at, created_at) VALUES (@destination, @uid, @objects, now_ms(), now_ms())",
        new { destination, uid = LedgerText.Clean(request.TransactionUid), objects = JsonSerializer.Serialize(request.References.Select(item => new[] { item.SopClassUid, item.SopInstanceUid })) });

    /// <summary>Takes a request whose report is due. Unless it is removed, it is due again after <paramref name="retryMs"/>.</summary>
    public static (long Id, CommitmentRequest Request)? Claim(LedgerSession session, string destination, long retryMs)
    {
        session.Execute("DELETE FROM commitment_requests WHERE destination = @destination AND created_at < now_ms() - @LifetimeMs", new { destination, LifetimeMs });
        var (id, uid, objects) = session.First<(long, string?, string)>(
            $"SELECT id, transaction_uid, objects FROM commitment_requests WHERE destination = @destination AND due_at <= now_ms() ORDER BY due_at LIMIT 1 {session.SkipLocked}",
            new { destination });
        if (uid is null)
        {
            return null;
        }

        session.Execute("UPDATE commitment_requests SET due_at = now_ms() + @retryMs WHERE id = @id", new { id, retryMs });
        return (id, new CommitmentRequest(uid, [.. JsonSerializer.Deserialize<string[][]>(objects)!.Select(pair => new SopReference(pair[0], pair[1]))]));
    }

    public static void Remove(LedgerSession session, long id) => session.Execute("DELETE FROM commitment_requests WHERE id = @id", new { id });

    /// <summary>
    /// The sender may delete what is committed. So that takes a destination that has the object, or a file that the spool keeps
    /// until one has. An object whose route forwards nothing is held only for a while, and is not committed.
    /// </summary>
    public static CommitmentReport Answer(LedgerSession session, CommitmentRequest request, Spool spool)
    {
        var verdicts = request.References.Select(item => (Item: item, Failure: Judge(session, item, spool))).ToList();
        return new CommitmentReport(
            request.TransactionUid,
            [.. verdicts.Where(verdict => verdict.Failure is null).Select(verdict => verdict.Item)],
            [.. verdicts.Where(verdict => verdict.Failure is not null).Select(verdict => new CommitmentFailure(verdict.Item, verdict.Failure!.Value))]);
    }

    private static ushort? Judge(LedgerSession session, SopReference item, Spool spool)
    {
        var copies = session.Query<(string SopClassUid, string? File, string? State)>(
            "SELECT i.sop_class_uid, i.file, d.state FROM instances i LEFT JOIN deliveries d ON d.instance_id = i.id WHERE i.sop_uid = @uid",
            new { uid = LedgerText.Clean(item.SopInstanceUid) });
        var ofClass = copies.FindAll(copy => copy.SopClassUid == item.SopClassUid);
        return copies.Count == 0 ? CommitmentFailure.NoSuchObjectInstance
            : ofClass.Count == 0 ? CommitmentFailure.ClassInstanceConflict
            : ofClass.Exists(copy => copy.State == nameof(DeliveryState.Delivered) || (copy is { State: not null, File: { } file } && File.Exists(spool.PathOf(file)))) ? null
            : CommitmentFailure.ProcessingFailure;
    }
}
