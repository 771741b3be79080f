using MarNode.Correction.Catalog;
using MarNode.Routing.Correcting;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Routes;

/// <summary>A route with its defaults filled in.</summary>
internal sealed class Route
{
    public Route(RouteSettings route, int index, DetectionSettings detection)
    {
        Name = NameOf(route, index);
        Priority = route.Priority;
        Conditions = [.. route.Match.Select(entry => RouteCondition.Create(entry.Key, entry.Value)!)];
        ForwardTo = Keys(route.ForwardTo);
        if (CorrectedDestinations(route) is { Count: > 0 } destinations)
        {
            Plan = new JobPlan(Recipe.Create(route.Pipeline ?? PipelineCatalog.DefaultName, route.PipelineOptions, detection.ThresholdHu), Keys(destinations));
        }
    }

    public string Name { get; }

    public int Priority { get; }

    public IReadOnlyList<RouteCondition> Conditions { get; }

    public IReadOnlyList<string> ForwardTo { get; }

    /// <summary>Null if the route only forwards.</summary>
    public JobPlan? Plan { get; }

    public static string NameOf(RouteSettings route, int index) => string.IsNullOrEmpty(route.Name) ? $"route {index + 1}" : route.Name;

    public static bool IsSwitchedOff(RouteSettings route) => RouteSettings.NoPipeline.Equals(route.Pipeline, StringComparison.OrdinalIgnoreCase);

    /// <summary>A route corrects if it names a pipeline or a place for corrections. With only the first, they follow the originals.</summary>
    public static IReadOnlyList<string> CorrectedDestinations(RouteSettings route) =>
        IsSwitchedOff(route) ? [] : route.SendCorrectedTo ?? (route.Pipeline is null ? [] : route.ForwardTo);

    public override string ToString()
    {
        var takes = Conditions.Count == 0 ? "everything" : string.Join(" and ", Conditions);
        var originals = ForwardTo.Count == 0 ? "originals are not forwarded" : $"originals to {string.Join(", ", ForwardTo)}";
        var corrections = Plan is null ? "no correction" : $"{Plan.Recipe.Pipeline} corrections to {string.Join(", ", Plan.Destinations)}";
        return $"{Name}: takes {takes}; {originals}; {corrections}";
    }

    private static string[] Keys(IEnumerable<string> names) => [.. names.Select(LedgerText.DestinationKey).Distinct()];
}
