using System.Text.Json;
using MarNode.Dicom.Network;

namespace MarNode.Routing.Storage;

/// <summary>A row of the table <c>commitment_requests</c>.</summary>
internal sealed record OpenCommitment
{
    public long Id { get; init; }

    public string TransactionUid { get; init; } = "";

    public string Objects { get; init; } = "";

    /// <summary>The sender's title. Null in a row of schema 1.</summary>
    public string? CallingAe { get; init; }

    /// <summary>The title that the sender knows the node by. Null in a row of schema 1.</summary>
    public string? CalledAe { get; init; }

    public long AgeMs { get; init; }

    public CommitmentRequest ToRequest() =>
        new(
            TransactionUid,
            [.. JsonSerializer.Deserialize<string[][]>(Objects)!.Select(pair => new SopReference(pair[0], pair[1]))]);
}

/// <summary>The ledger's list of the senders' requests that are yet to be answered on a new association.</summary>
internal static class SenderCommitments
{
    /// <summary>No sender waits for a report this long. It has asked again by then.</summary>
    private const long LifetimeMs = 7 * 86_400_000L;

    public static void Add(LedgerSession session, string destination, DicomPeer peer, CommitmentRequest request) => session.Execute(
        """
        INSERT INTO commitment_requests (destination, transaction_uid, objects, calling_ae, called_ae, due_at, created_at)
        VALUES (@destination, @uid, @objects, @CallingAeTitle, @CalledAeTitle, now_ms(), now_ms())
        """,
        new
        {
            destination,
            uid = LedgerText.Clean(request.TransactionUid),
            objects = JsonSerializer.Serialize(request.References.Select(item => new[] { item.SopClassUid, item.SopInstanceUid })),
            peer.CallingAeTitle,
            peer.CalledAeTitle,
        });

    /// <summary>
    /// Takes a request whose report is due. Unless it is removed, it is due again after <paramref name="retryMs"/>.
    /// </summary>
    public static OpenCommitment? Claim(LedgerSession session, string destination, long retryMs)
    {
        session.Execute(
            "DELETE FROM commitment_requests WHERE destination = @destination AND created_at < now_ms() - @LifetimeMs",
            new { destination, LifetimeMs });
        var open = session.First<OpenCommitment>(
            $"""
            SELECT id, transaction_uid, objects, calling_ae, called_ae, now_ms() - created_at AS age_ms FROM commitment_requests
            WHERE destination = @destination AND due_at <= now_ms() ORDER BY due_at LIMIT 1 {session.SkipLocked}
            """,
            new { destination });
        if (open is not null)
        {
            Postpone(session, open.Id, retryMs);
        }

        return open;
    }

    public static void Postpone(LedgerSession session, long id, long delayMs) =>
        session.Execute("UPDATE commitment_requests SET due_at = now_ms() + @delayMs WHERE id = @id", new { id, delayMs });

    public static void Remove(LedgerSession session, long id) =>
        session.Execute("DELETE FROM commitment_requests WHERE id = @id", new { id });
}
