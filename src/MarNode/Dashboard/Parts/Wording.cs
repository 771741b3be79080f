using MarNode.Routing.Monitoring;
using MarNode.Routing.Storage;

namespace MarNode.Dashboard.Parts;

/// <summary>The meaning of a mark, which its colour and its symbol both show.</summary>
public enum Tone
{
    Plain,
    Good,
    Busy,
    Warn,
    Bad,
}

/// <summary>How the pages put states and amounts into words.</summary>
internal static class Wording
{
    public static string Css(Tone tone) => tone.ToString().ToLowerInvariant();

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    /// <summary>The ledger's reasons are phrases as often as sentences.</summary>
    public static string? Sentence(string? phrase) => phrase is [var first, .. var rest] ? $"{char.ToUpperInvariant(first)}{rest.TrimEnd('.')}." : null;

    public static string Size(long bytes) => bytes switch
    {
        >= 1L << 40 => $"{bytes / (double)(1L << 40):F1} TB",
        >= 10L << 30 => $"{bytes >> 30} GB",
        >= 1L << 30 => $"{bytes / (double)(1L << 30):F1} GB",
        _ => $"{bytes >> 20} MB",
    };

    /// <summary>"Family, Given" for each of a name's scripts (PS3.5 6.2.1).</summary>
    public static string Person(string name) => string.Join(" / ", name.Split('=')
        .Select(script => script.Split('^', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        .Where(parts => parts.Length > 0)
        .Select(parts => parts.Length == 1 ? parts[0] : $"{parts[0]}, {string.Join(' ', parts[1..])}"));

    public static string Title(SeriesSummary series) => string.IsNullOrWhiteSpace(series.Description) ? $"{series.Modality} series without a description".Trim() : series.Description;

    public static (Tone, string) Mark(CorrectionState state, double? progress = null) => state switch
    {
        CorrectionState.Waiting => (Tone.Busy, "Waiting"),
        CorrectionState.Running => (Tone.Busy, progress is null ? "Correcting" : $"Correcting {progress * 100:F0}%"),
        CorrectionState.Corrected => (Tone.Good, "Corrected"),
        CorrectionState.NoMetal => (Tone.Plain, "No metal"),
        CorrectionState.Failed => (Tone.Bad, "Failed"),
        _ => (Tone.Plain, "Not corrected"),
    };

    public static (Tone, string) Mark(ReviewState state) => state switch
    {
        ReviewState.Held => (Tone.Warn, "To review"),
        ReviewState.Released => (Tone.Good, "Released"),
        _ => (Tone.Plain, "Rejected"),
    };

    public static (Tone, string) Mark(DestinationState state) => state switch
    {
        DestinationState.Working => (Tone.Good, "Working"),
        DestinationState.Failing => (Tone.Bad, "Failing"),
        DestinationState.Paused => (Tone.Warn, "Paused"),
        DestinationState.Removed => (Tone.Warn, "Not configured"),
        _ => (Tone.Plain, "Not tried yet"),
    };

    /// <summary>The worst that can be said of a series' deliveries.</summary>
    public static (Tone, string) Mark(IReadOnlyList<DeliveryTally> deliveries)
    {
        var current = deliveries.Where(tally => !tally.Outdated).ToList();
        var partial = current.Count(tally => tally is { Corrected: true, Delivered: > 0 } && tally.Withdrawn + tally.Missing > 0);
        (int Count, Tone Tone, string Text)[] marks =
        [
            (deliveries.Count(tally => tally.Unacknowledged), Tone.Bad, "Outdated MAR sent"),
            Counted(tally => tally.Parked, Tone.Bad, "parked"),
            Counted(tally => tally.Waiting, Tone.Busy, "waiting"),
            Counted(tally => tally.Dismissed, Tone.Warn, "dismissed"),
            Counted(tally => tally.Held, Tone.Warn, "held"),
            (partial, Tone.Warn, "Part of a MAR series"),
            (current.Count(tally => tally is { Corrected: false, Withdrawn: > 0 }), Tone.Plain, "Replaced by newer"),
            (current.Count(tally => tally is { Corrected: true, Withdrawn: > 0 }), Tone.Plain, "MAR not sent"),
            (current.Count, Tone.Good, "Delivered"),
            (1, Tone.Plain, "Nothing to send"),
        ];
        var worst = marks.First(mark => mark.Count > 0);
        return (worst.Tone, worst.Text);

        (int, Tone, string) Counted(Func<DeliveryTally, int> part, Tone tone, string word) =>
            (current.Sum(part), tone, $"{current.Sum(part):N0} {word}");
    }

    public static (Tone Tone, string Text) Mark(LedgerEvent entry) => entry.Kind switch
    {
        "Received" => (Tone.Plain, "Receipt began"),
        "LastReceived" => (Tone.Plain, "Last object received"),
        "Gap" => (Tone.Warn, "Slices missing"),
        "Correcting" => (Tone.Plain, "Correction began"),
        "Correct" => (Tone.Plain, "Correct again"),
        "RejectionNote" => (Tone.Plain, "Rejection note"),
        "Echo" => (Tone.Plain, "C-ECHO"),
        "Corrected" or "Delivered" => (Tone.Good, entry.Kind),
        "Replaces" => (Tone.Plain, "Replaces a series"),
        "Interrupted" or "Refused" or "Replaced" or "Warning" or "Revised" or "Outdated" or "Loop" => (Tone.Warn, entry.Kind),
        "PullRetrieved" => (Tone.Good, "Pulled"),
        "PullSkipped" => (Tone.Plain, "Pull skipped"),
        "PullCancelled" => (Tone.Plain, "Pull cancelled"),
        "PullInterrupted" => (Tone.Warn, "Pull interrupted"),
        "PullFailed" => (Tone.Bad, "Pull failed"),
        "Held" => (Tone.Plain, "Held back"),
        "Release" => Mark(ReviewState.Released),
        "Reject" => Mark(ReviewState.Rejected),
        "AlertTest" => (Tone.Plain, "Alert test"),
        "Parked" => (Tone.Bad, entry.Kind),
        _ => Enum.TryParse<CorrectionState>(entry.Kind, out var state) ? Mark(state) : (Tone.Plain, entry.Kind),
    };
}
