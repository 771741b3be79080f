using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>A route with its defaults filled in.</summary>
internal sealed class Route
{
    public Route(RouteSettings route, int index, DetectionSettings detection)
    {
        Name = RouteDefaults.Name(route, index);
        Priority = route.Priority;
        Conditions = [.. route.Match.Select(entry => RouteCondition.Create(entry.Key, entry.Value)!)];
        ForwardTo = RouteDefaults.ForwardTo(route);
        if (RouteDefaults.SendCorrectedTo(route) is { Length: > 0 } destinations)
        {
            Plan = new JobPlan(Recipe.Create(route.Pipeline, route.PipelineOptions, detection.ThresholdHu), destinations);
        }
    }

    public string Name { get; }

    public int Priority { get; }

    public IReadOnlyList<RouteCondition> Conditions { get; }

    public IReadOnlyList<string> ForwardTo { get; }

    /// <summary>Null if the route only forwards.</summary>
    public JobPlan? Plan { get; }
}
