using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>The routes and destinations of one version of the settings.</summary>
internal sealed class RouteTable(MarNodeSettings settings)
{
    private readonly RouteCondition[][] _conditions =
        [.. settings.Routes.Select(route => route.Match.Select(entry => new RouteCondition(MatchRule.Parse(entry.Key, entry.Value))).ToArray())];

    public MarNodeSettings Settings => settings;

    public IReadOnlyList<Route> All { get; } = [.. settings.Routes.Select((route, index) => Route.Of(route, index, settings.Detection))];

    /// <summary>By their names as the ledger holds them.</summary>
    public IReadOnlyDictionary<string, DestinationSettings> Destinations { get; } =
        settings.Destinations.ToDictionary(entry => DestinationSettings.Key(entry.Key), entry => entry.Value);

    /// <summary>The first route that matches.</summary>
    public Route? Find(DicomPeer peer, DicomDataset header) =>
        All.Where((_, index) => _conditions[index].All(condition => condition.IsMetBy(peer, header))).FirstOrDefault();

    /// <summary>Why each route before the first that matches does not, a line for each.</summary>
    public IEnumerable<string> Misses(DicomPeer peer, DicomDataset header) => _conditions
        .Select(conditions => conditions.Where(condition => !condition.IsMetBy(peer, header)).Select(condition =>
            $"{condition.Rule}, but it is {(string.Join('\\', condition.Values(peer, header)) is { Length: > 0 } value ? $"\"{value}\"" : "empty")}").ToList())
        .TakeWhile(unmet => unmet.Count > 0)
        .Select((unmet, index) => $"not {All[index].Name}: it asks that {string.Join("; and that ", unmet)}");

    /// <summary>Whether a route asks for this called AE title, which makes it one of the node's own. Ruling one out asks for no other.</summary>
    public bool AnswersTo(string calledAeTitle) =>
        _conditions.SelectMany(conditions => conditions).Select(condition => condition.Rule)
            .Any(rule => rule is { Keyword: MatchKeywords.Called, Wanted.Count: > 0 } && rule.IsMetBy([calledAeTitle]));

    /// <summary>
    /// Whether the node calls from this title when it asks a destination to commit, which then reports to it (PS3.4
    /// J.3.3.1.2).
    /// </summary>
    public bool AsksForCommitmentAs(string aeTitle) => Destinations.Values.Any(destination =>
        destination.RequireCommitment && aeTitle.Equals(destination.CallingAeTitle, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether a route sends originals or corrections to this destination.</summary>
    public bool SendsTo(string destination) =>
        All.Any(route => route.ForwardTo.Concat(route.Plan?.Destinations ?? []).Contains(destination));

    /// <summary>The names of the destinations that have this AE title.</summary>
    public string[] DestinationsTitled(string aeTitle) =>
        [.. Destinations
            .Where(entry => entry.Value.Url is null && entry.Value.AeTitle.Equals(aeTitle, StringComparison.OrdinalIgnoreCase))
            .Select(entry => entry.Key)];
}
