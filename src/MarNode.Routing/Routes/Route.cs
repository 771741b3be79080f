using MarNode.Imaging.Derived;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>A route with its defaults filled in.</summary>
internal sealed class Route
{
    public Route(RouteSettings route, int index, DetectionSettings detection)
    {
        Name = RouteDefaults.Name(route, index);
        Priority = route.Priority;
        Output = new OutputPlan
        {
            Naming = new SeriesNaming(route.SeriesDescriptionSuffix, route.SeriesNumberOffset),
            Outlines = route.Outlines,
            Review = route.Review,
        };
        Conditions = [.. route.Match.Select(entry => RouteCondition.Create(entry.Key, entry.Value)!)];
        ForwardTo = RouteDefaults.ForwardTo(route);
        if (RouteDefaults.SendCorrectedTo(route) is { Length: > 0 } destinations)
        {
            Plan = new JobPlan(Recipe.Of(route, detection), destinations) { Output = Output };
        }
    }

    public string Name { get; }

    public int Priority { get; }

    public OutputPlan Output { get; }

    public IReadOnlyList<RouteCondition> Conditions { get; }

    public IReadOnlyList<string> ForwardTo { get; }

    /// <summary>Null if the route only forwards.</summary>
    public JobPlan? Plan { get; }

    /// <summary>Whether its objects were fetched on request.</summary>
    public bool IsPull { get; private init; }

    /// <summary>
    /// For the objects that are pulled from a destination. It forwards none and starts no correction: the pull does that, once it
    /// has them all.
    /// </summary>
    public static Route OfPull(string destination) =>
        new(new RouteSettings { Name = $"pulled from {destination}" }, index: 0, new DetectionSettings()) { IsPull = true };
}
