using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>A delivery that is yet to enter the outbox.</summary>
internal sealed record PlannedDelivery(string Destination)
{
    /// <summary>The delivery of an older version of the object, which must not overtake this one.</summary>
    public long? AfterId { get; init; }

    /// <summary>Set if the object seems to be going round in a loop.</summary>
    public string? ParkedBecause { get; init; }
}

/// <summary>A claimed row of the outbox, with its object.</summary>
internal sealed record Delivery : SpoolEntry
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    public DeliveryState State { get; init; }

    public long ClaimedAt { get; init; }

    public int Failures { get; init; }

    public int TimesParked { get; init; }

    /// <summary>Why the last try failed.</summary>
    public DeliveryFailure? Failure { get; init; }

    /// <summary>Whether the destination has refused it, other than in an outage that is known to be over.</summary>
    public bool WasRefused { get; init; }

    /// <summary>Whether the destination has stored another object since it first refused this one.</summary>
    public bool OthersPassed { get; init; }

    public string SopClassUid { get; init; } = "";

    public string SopUid { get; init; } = "";

    public string TransferSyntax { get; init; } = "";
}

internal enum DeliveryOutcome
{
    Stored,

    /// <summary>It is tried again, for as long as it takes.</summary>
    Postponed,
    Parked,
}

/// <summary>Why a try at a delivery failed. The ledger stores the name.</summary>
internal enum DeliveryFailure
{
    /// <summary>
    /// A failure status, or no presentation context at all. The cause may lie in the object or in the destination.
    /// </summary>
    Refused,

    /// <summary>The destination is short of resources, or the association broke.</summary>
    Unavailable,

    /// <summary>The association broke on a data set of odd length.</summary>
    OddLength,

    /// <summary>The destination takes other objects, but this one in no syntax that it can be put into.</summary>
    NotAccepted,

    /// <summary>The spool file is missing or damaged, or cannot be padded.</summary>
    Unreadable,
    NotCommitted,

    /// <summary>It has gone to this destination too often. Only an administrator sends it again.</summary>
    Loop,
}

internal sealed record DeliveryResult(Delivery Delivery, DeliveryOutcome Outcome, string? Reason = null)
{
    public DeliveryFailure? Failure { get; init; }

    /// <summary>The status of an object that was stored, if that was not plain success. It has no comment.</summary>
    public DicomStatus? Warning { get; init; }

    /// <summary>
    /// The destination's own words. They may quote a patient's name, so they go into the ledger but never into a log.
    /// </summary>
    public string? Comment { get; init; }

    public string? FullReason => Comment is null ? Reason : $"{Reason} It said: {Comment}";

    /// <summary>The object was refused before and has now passed, so it was not to blame.</summary>
    public bool EndsOutage => Outcome == DeliveryOutcome.Stored && Delivery.WasRefused;

    public static DeliveryResult Failed(Delivery delivery, DeliveryFailure failure, string reason) =>
        new(delivery, DeliveryOutcome.Postponed, reason) { Failure = failure };
}
