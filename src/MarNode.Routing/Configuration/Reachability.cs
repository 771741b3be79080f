using MarNode.Routing.Settings;

namespace MarNode.Routing.Configuration;

/// <summary>
/// Looks for an object that a route takes and no earlier one does, by trying which patterns it may fit and miss. Where that cannot be
/// told, the route counts as reachable.
/// </summary>
internal sealed class Reachability
{
    private static readonly HashSet<string> SingleValued = new(StringComparer.OrdinalIgnoreCase)
    {
        MatchKeywords.Calling, MatchKeywords.Called, "Modality", "SOPClassUID", "Manufacturer", "ManufacturerModelName", "StationName",
        "InstitutionName", "BodyPartExamined", "ProtocolName", "SeriesDescription", "StudyDescription", "SliceThickness", "KVP", "PatientAge",
    };

    private int _stepsLeft = 200;

    public static bool IsReachable(MatchRule[] route, IEnumerable<MatchRule[]> earlier)
    {
        var taken = route.Select(rule => rule.Wanted.Select(pattern => new Fact(rule.Keyword, pattern, Fits: true))
            .DefaultIfEmpty(new Fact(rule.Keyword, WildcardPattern.Anything, Fits: true))
            .Select(fact => (Fact[])[fact, .. Misses(rule.Keyword, rule.Unwanted)]).ToArray());
        var passed = earlier.Select(rules => rules.SelectMany(WaysToMiss).ToArray());
        return new Reachability().CanMeet([.. taken, .. passed], []);
    }

    private static IEnumerable<Fact> Misses(string keyword, IEnumerable<MatchPattern> patterns) =>
        patterns.Select(pattern => new Fact(keyword, pattern, Fits: false));

    private static IEnumerable<Fact[]> WaysToMiss(MatchRule rule) =>
        rule.Unwanted.Select(pattern => (Fact[])[new(rule.Keyword, pattern, Fits: true)])
            .Concat(rule.Wanted.Count > 0 ? [[.. Misses(rule.Keyword, rule.Wanted)]] : []);

    /// <summary>Whether one attribute can have values of which all this is true.</summary>
    private static bool Agree(string keyword, IEnumerable<Fact> facts)
    {
        var patterns = facts.Where(fact => fact.Keyword.Equals(keyword, StringComparison.OrdinalIgnoreCase))
            .ToLookup(fact => fact.Fits, fact => fact.Pattern);
        var (fitted, missed) = (patterns[true].ToArray(), patterns[false].ToArray());
        return !missed.OfType<WildcardPattern>().Any(pattern => pattern.Covers(WildcardPattern.Anything))
            && fitted.All(pattern => HasValue(pattern, SingleValued.Contains(keyword) ? fitted : [pattern], missed));
    }

    private static bool HasValue(MatchPattern pattern, MatchPattern[] fitted, MatchPattern[] missed) => pattern switch
    {
        WildcardPattern { IsLiteral: true } literal =>
            fitted.All(one => one.Fits(literal.Text)) && !missed.Any(one => one.Fits(literal.Text)),
        WildcardPattern wildcard => !missed.OfType<WildcardPattern>().Any(one => one.Covers(wildcard)),

        // The least such number is a lower bound, or the first after an upper one.
        NumberPattern => fitted.OfType<NumberPattern>().Select(one => one.Low)
            .Concat(missed.OfType<NumberPattern>().Select(one => Math.BitIncrement(one.High)))
            .Any(number => fitted.OfType<NumberPattern>().All(one => one.Holds(number))
                && !missed.OfType<NumberPattern>().Any(one => one.Holds(number))),
        _ => !missed.Contains(pattern),
    };

    /// <param name="demands">Each has its ways to be met, and each way its facts.</param>
    /// <param name="assumed">What has been chosen so far.</param>
    private bool CanMeet(List<Fact[][]> demands, Fact[] assumed)
    {
        if (demands.Count == 0 || _stepsLeft-- < 0)
        {
            return true;
        }

        var possible = demands.Select(ways => Array.FindAll(ways, way => Agree(way[0].Keyword, assumed.Concat(way))))
            .OrderBy(ways => ways.Length).ToList();
        return possible[0].Any(way => CanMeet(possible[1..], [.. assumed, .. way]));
    }

    private sealed record Fact(string Keyword, MatchPattern Pattern, bool Fits);
}
