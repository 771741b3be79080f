using MarNode.Imaging.Derived;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>What a route does, with its defaults filled in. The ledger stores it as JSON with each series that takes it.</summary>
internal sealed record Route(string Name, int Priority, IReadOnlyList<string> ForwardTo)
{
    public OutputPlan Output { get; init => field = value ?? new(); } = new();

    /// <summary>Null if the route only forwards.</summary>
    public JobPlan? Plan { get; init; }

    /// <summary>The destination that its objects were fetched from on request.</summary>
    public string? PulledFrom { get; init; }

    public static Route Of(RouteSettings route, int index, DetectionSettings detection)
    {
        var output = new OutputPlan
        {
            Naming = new SeriesNaming(route.SeriesDescriptionSuffix, route.SeriesNumberOffset),
            Outlines = route.Outlines,
            Reformats = route.Reformats.Count > 0 ? route.Reformats : null,
            Review = route.Review,
        };
        return new Route(RouteDefaults.Name(route, index), route.Priority, RouteDefaults.ForwardTo(route))
        {
            Output = output,
            Plan = RouteDefaults.SendCorrectedTo(route) is { Length: > 0 } destinations
                ? new JobPlan(Recipe.Of(route, detection), destinations) { Output = output }
                : null,
        };
    }

    /// <summary>
    /// For the objects that are pulled from a destination. It forwards none and starts no correction: the pull does that, once it
    /// has them all.
    /// </summary>
    public static Route OfPull(string destination) => new($"pulled from {destination}", Priority: 0, ForwardTo: []) { PulledFrom = destination };

    public static Route FromJson(string json) => PlanJson.Read<Route>(json);

    public string ToJson() => PlanJson.Of(this);
}
