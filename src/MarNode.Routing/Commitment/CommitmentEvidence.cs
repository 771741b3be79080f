using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Commitment;

/// <summary>
/// What the node can show for the objects of a sender's request. The sender may delete what is committed, so that takes a
/// destination that has the object.
/// </summary>
internal sealed class CommitmentEvidence(CommitmentRequest request, string requestor, List<List<CommitmentEvidence.Copy>> copies)
{
    /// <summary>The worst is the last.</summary>
    private enum Standing
    {
        Delivered,
        OnItsWay,
        NotForwarded,
        Stuck,
    }

    public static CommitmentEvidence Read(LedgerSession session, CommitmentRequest request, string requestor) =>
        new(request, requestor, [.. request.References.Select(item => CopiesOf(session, item))]);

    /// <summary>
    /// Whether waiting could change the report: an object is on its way, and none is parked or damaged. With
    /// <paramref name="spool"/>, the files of those on their way are read.
    /// </summary>
    public bool IsOpen(Spool? spool) => copies.Select(ofItem => StandingOf(ofItem, spool)).ToHashSet() is var standings
        && standings.Contains(Standing.OnItsWay) && !standings.Contains(Standing.Stuck);

    public CommitmentReport Report()
    {
        var reasons = request.References.Zip(copies, (item, ofItem) => (Item: item, Reason: FailureReason(item, ofItem))).ToList();
        return new CommitmentReport(
            request.TransactionUid,
            [.. reasons.Where(entry => entry.Reason is null).Select(entry => entry.Item)],
            [.. reasons.Where(entry => entry.Reason is not null).Select(entry => new CommitmentFailure(entry.Item, entry.Reason!.Value))]);
    }

    private static List<Copy> CopiesOf(LedgerSession session, SopReference item) => session.Query<Copy>(
        """
        SELECT i.id, i.sop_class_uid, i.calling_ae, i.is_latest, i.file, i.bytes, i.data_offset, i.digest, d.state, d.failure, d.newer_in
        FROM instances i LEFT JOIN deliveries d ON d.instance_id = i.id WHERE i.sop_uid = @uid
        """,
        new { uid = LedgerText.Clean(item.SopInstanceUid) });

    private static Standing StandingOf(IGrouping<long, Copy> version, Spool? spool)
    {
        if (version.Any(copy => copy.State == DeliveryState.Delivered))
        {
            return Standing.Delivered;
        }

        var moving = version.FirstOrDefault(
            copy => copy is { State: DeliveryState.Pending or DeliveryState.Uncommitted, Failure: not DeliveryFailure.Unreadable });
        if (moving is null)
        {
            return version.Any(copy => copy.State is not null) ? Standing.Stuck : Standing.NotForwarded;
        }

        return spool is null || spool.Holds(moving) ? Standing.OnItsWay : Standing.Stuck;
    }

    /// <summary>An older version is no copy of what the sender has now. What somebody else has passed in since does not matter.</summary>
    private Standing StandingOf(List<Copy> ofItem, Spool? spool) => ofItem
        .Where(copy => copy.State is null
            ? copy.IsLatest && copy.CallingAe.Equals(requestor, StringComparison.OrdinalIgnoreCase)
            : copy.NewerIn is null)
        .GroupBy(copy => copy.Id)
        .Select(version => StandingOf(version, spool))
        .DefaultIfEmpty(Standing.NotForwarded)
        .Max();

    private ushort? FailureReason(SopReference item, List<Copy> ofItem)
    {
        if (ofItem.Count == 0)
        {
            return CommitmentFailure.NoSuchObjectInstance;
        }

        var ofClass = ofItem.FindAll(copy => copy.SopClassUid == item.SopClassUid);
        if (ofClass.Count == 0)
        {
            return CommitmentFailure.ClassInstanceConflict;
        }

        return StandingOf(ofClass, spool: null) == Standing.Delivered ? null : CommitmentFailure.ProcessingFailure;
    }

    /// <summary>A stored version of an object, once for each of its deliveries.</summary>
    internal sealed record Copy : SpoolEntry
    {
        public long Id { get; init; }

        public string SopClassUid { get; init; } = "";

        public string CallingAe { get; init; } = "";

        public bool IsLatest { get; init; }

        public DeliveryState? State { get; init; }

        public DeliveryFailure? Failure { get; init; }

        public long? NewerIn { get; init; }
    }
}
