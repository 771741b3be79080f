using MarNode.Routing.Settings;

namespace MarNode.Routing.Configuration;

/// <summary>Checks that each route's <c>Match</c> has one meaning, and leaves the route something to take.</summary>
internal static class MatchRules
{
    public static void Check(IReadOnlyList<RouteSettings> routes, string path, SettingProblems problems)
    {
        List<(string Name, MatchRule[] Rules)> earlier = [];
        foreach (var (index, route) in routes.Index())
        {
            MatchRule[] rules =
                [.. route.Match.Select(entry => Parse(entry.Key, entry.Value, $"{path}:{index}:Match:{entry.Key}", problems)).OfType<MatchRule>()];
            if (rules.Length < route.Match.Count)
            {
                continue;
            }

            if (Reachability.IsReachable(rules, earlier.Select(other => other.Rules)))
            {
                earlier.Add((RouteDefaults.Name(route, index), rules));
            }
            else
            {
                problems.Add($"{path}:{index}:Match", WhyUnreachable(rules, earlier));
            }
        }
    }

    private static MatchRule? Parse(string keyword, IReadOnlyList<string> patterns, string path, SettingProblems problems)
    {
        if (!MatchKeywords.IsKnown(keyword))
        {
            problems.Add(path, $"is not the keyword of a DICOM attribute.{Spelling.Suggest(keyword, MatchKeywords.All)}");
            return null;
        }

        try
        {
            return MatchRule.Parse(keyword, patterns);
        }
        catch (FormatException exception)
        {
            problems.Add(path, exception.Message);
            return null;
        }
    }

    private static string WhyUnreachable(MatchRule[] rules, List<(string Name, MatchRule[] Rules)> earlier)
    {
        var takers = earlier;
        foreach (var route in Enumerable.Reverse(earlier))
        {
            var others = takers.FindAll(other => other != route);
            takers = Reachability.IsReachable(rules, others.Select(other => other.Rules)) ? takers : others;
        }

        return takers.Count == 0
            ? "contradicts itself, so the route can never be reached."
            : $"leaves the route nothing, so it can never be reached: all that it matches goes to "
                + $"{string.Join(" or ", takers.Select(route => $"\"{route.Name}\""))} first. Move it up, or remove it.";
    }
}
