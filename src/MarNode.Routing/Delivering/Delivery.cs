using MarNode.Dicom;
using MarNode.Dicom.Network;

namespace MarNode.Routing.Delivering;

/// <summary>A delivery that is yet to enter the outbox.</summary>
internal sealed record PlannedDelivery(string Destination)
{
    /// <summary>The delivery of an older version of the object, which must not overtake this one.</summary>
    public long? AfterId { get; init; }

    public string? ParkedBecause { get; init; }
}

/// <summary>A claimed row of the outbox, with its object.</summary>
internal sealed record Delivery
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    public int Failures { get; init; }

    /// <summary>Why the last try failed.</summary>
    public string? Reason { get; init; }

    public string SopClassUid { get; init; } = "";

    public string SopUid { get; init; } = "";

    public string TransferSyntax { get; init; } = "";

    public string? File { get; init; }

    public long Bytes { get; init; }

    public int DataOffset { get; init; }

    /// <summary>The context that it came in, then those that it can be transcoded to, best first.</summary>
    public IEnumerable<DicomContext> Contexts =>
        new[] { DicomTransferSyntax.FromUid(TransferSyntax), DicomTransferSyntax.ExplicitVRLittleEndian, DicomTransferSyntax.ImplicitVRLittleEndian }
            .Distinct()
            .Select(syntax => new DicomContext(SopClassUid, syntax));
}

internal enum DeliveryOutcome
{
    Stored,

    /// <summary>It is tried again, for as long as it takes.</summary>
    Postponed,
    Parked,
}

internal sealed record DeliveryResult(Delivery Delivery, DeliveryOutcome Outcome, string? Reason = null)
{
    /// <summary>The destination's own words. They may quote a patient's name, so they go into the ledger but never into a log.</summary>
    public string? Comment { get; init; }

    public string? FullReason => Comment is null ? Reason : $"{Reason} It said: {Comment}";
}
