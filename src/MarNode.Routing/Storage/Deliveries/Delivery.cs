using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>A new row of the table <c>deliveries</c>.</summary>
internal sealed record NewDelivery(long InstanceId, long SeriesId, string Destination, int Priority)
{
    /// <summary>One that starts parked is going round in a loop.</summary>
    public DeliveryState State { get; init; }

    public string? Reason { get; init; }

    /// <summary>The delivery of an older version of the object, which must not overtake this one.</summary>
    public long? AfterId { get; init; }

    public long? MarId { get; init; }

    public long? HeldBy { get; init; }

    /// <summary>The same under a job's review, if that withholds it.</summary>
    public NewDelivery Under(ReviewState? review, long jobId) => review switch
    {
        ReviewState.Held => this with { State = DeliveryState.Held, HeldBy = jobId },
        ReviewState.Rejected => this with { State = DeliveryState.Withdrawn, HeldBy = jobId, Reason = Transitions.RejectedReason },
        _ => this,
    };
}

/// <summary>Where a stored object stands with one destination.</summary>
internal sealed record DeliveryRow
{
    public const string Columns =
        "d.id, d.instance_id, d.series_id, d.destination, d.state, d.failure, d.finished_at, d.newer_in, d.repeats";

    public long Id { get; init; }

    public long InstanceId { get; init; }

    public long SeriesId { get; init; }

    public string Destination { get; init; } = "";

    public DeliveryState State { get; init; }

    public DeliveryFailure? Failure { get; init; }

    /// <summary>When it was last delivered.</summary>
    public long? FinishedAt { get; init; }

    public long? NewerIn { get; init; }

    public int Repeats { get; init; }
}

/// <summary>A claimed row of the outbox, with its object.</summary>
internal sealed record Delivery : SpoolEntry
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    /// <summary>Null for an original.</summary>
    public long? MarId { get; init; }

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

    /// <summary>Whether it must replace an object with other content, which the destination may have under the same UID.</summary>
    public bool Replaces { get; init; }

    /// <summary>Whether an earlier try may have stored it, though no answer said so.</summary>
    public bool MayHaveArrived { get; init; }

    /// <summary>Whether "duplicate" can only mean that the destination keeps the older object.</summary>
    public bool IsChange => Replaces && !MayHaveArrived;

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

    /// <summary>The destination takes other objects, but not this one: in no syntax that it can be put into, or not in place of an older version.</summary>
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

    /// <summary>The object went out, and no answer came, so the destination may have it.</summary>
    public bool IsUnanswered { get; init; }

    public string? FullReason => Comment is null ? Reason : $"{Reason} It said: {Comment}";

    /// <summary>The object was refused before and has now passed, so it was not to blame.</summary>
    public bool EndsOutage => Outcome == DeliveryOutcome.Stored && Delivery.WasRefused;

    public static DeliveryResult Failed(Delivery delivery, DeliveryFailure failure, string reason) =>
        new(delivery, DeliveryOutcome.Postponed, reason) { Failure = failure };
}
