using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>What Dismiss would do in the state that <paramref name="Stamp"/> names, in words for whoever must decide.</summary>
/// <param name="Stamp">The state.</param>
/// <param name="Objects">How many deliveries it would give up.</param>
/// <param name="Consequences">A sentence for each thing to know.</param>
public sealed record DismissalPreview(string Stamp, int Objects, IReadOnlyList<string> Consequences)
{
    private const int MostSeries = 5;

    internal static DismissalPreview Of(string stamp, Dismissal dismissal) => new(stamp, dismissal.GivenUp, [.. Sentences(dismissal)]);

    internal static ActionOutcome Apply(LedgerSession session, Dismissal dismissal)
    {
        var remarks = string.Concat(Sentences(dismissal).Select(sentence => $" {sentence}"));
        if (dismissal.GivenUp == 0)
        {
            return ActionOutcome.Refused($"Nothing was given up.{remarks}");
        }

        dismissal.Apply(session);
        return ActionOutcome.Done($"Gave up the delivery of {Plural.Of(dismissal.GivenUp, "object")}.{remarks}");
    }

    private static IEnumerable<string> Sentences(Dismissal dismissal)
    {
        foreach (var part in dismissal.Partial.Take(MostSeries))
        {
            var whole = part.IsMar ? $"a MAR series of series {part.SeriesId}" : $"series {part.SeriesId}";
            yield return $"{part.Destination} will hold only part of {whole}: it has {part.Delivered:N0} of {Plural.Of(part.All, "object")}.";
        }

        if (dismissal.Partial.Count > MostSeries)
        {
            yield return $"The same holds for {dismissal.Partial.Count - MostSeries:N0} more series.";
        }

        if (dismissal.Kept > 0)
        {
            yield return $"Keeping {Plural.Of(dismissal.Kept, "original")} that no destination has: resend to another one first.";
        }
    }
}
