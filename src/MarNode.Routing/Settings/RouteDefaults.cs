using MarNode.Correction.Catalog;

namespace MarNode.Routing.Settings;

/// <summary>What a route's settings mean, where they leave something out or may be spelt in several ways.</summary>
internal static class RouteDefaults
{
    public static string Name(RouteSettings route, int index) =>
        string.IsNullOrEmpty(route.Name) ? $"route {index + 1}" : route.Name;

    public static bool IsSwitchedOff(RouteSettings route) =>
        RouteSettings.NoPipeline.Equals(route.Pipeline, StringComparison.OrdinalIgnoreCase);

    public static string[] ForwardTo(RouteSettings route) => Keys(route.ForwardTo);

    /// <summary>
    /// A route corrects if it names a pipeline or a place for corrections. With only the first, they follow the originals.
    /// </summary>
    public static string[] SendCorrectedTo(RouteSettings route) =>
        IsSwitchedOff(route) ? [] : Keys(route.SendCorrectedTo ?? (route.Pipeline is null ? [] : route.ForwardTo));

    /// <summary>The name as the catalog spells it. A known pipeline is not built for this.</summary>
    /// <exception cref="PipelineException">There is no such pipeline.</exception>
    public static string PipelineName(string? name)
    {
        name ??= PipelineCatalog.DefaultName;
        var known = PipelineCatalog.All.FirstOrDefault(pipeline => pipeline.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return known?.Name ?? PipelineCatalog.Create(name).Name;
    }

    /// <summary>A line that says what a route takes and what it does.</summary>
    public static string Describe(RouteSettings route, int index)
    {
        var conditions = route.Match.Select(entry => MatchRule.Parse(entry.Key, entry.Value));
        var takes = route.Match.Count == 0 ? "everything" : string.Join(" and ", conditions);
        var originals = route.ForwardTo.Count == 0
            ? "originals are not forwarded"
            : $"originals to {string.Join(", ", ForwardTo(route))}";
        var corrections = SendCorrectedTo(route) is { Length: > 0 } destinations
            ? $"{PipelineName(route.Pipeline)} corrections to {string.Join(", ", destinations)}{(route.Review ? " after a review" : "")}"
            : "no correction";
        var measured = route.CorrectMeasuredSeries && SendCorrectedTo(route).Length > 0
            ? ", also of measured series"
            : "";
        var reformats = route.Reformats.Count > 0 && SendCorrectedTo(route).Length > 0
            ? $", with the reformats {string.Join(" and ", route.Reformats)}"
            : "";
        return $"{Name(route, index)}: takes {takes}; {originals}; {corrections}{measured}{reformats}";
    }

    private static string[] Keys(IEnumerable<string> names) => [.. names.Select(DestinationSettings.Key).Distinct()];
}
