using System.Text.Json.Serialization;
using MarNode.Correction.Catalog;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>All that decides a correction's result. The jobs of one series that share a recipe make one derived series.</summary>
internal sealed record Recipe(string Pipeline, IReadOnlyDictionary<string, string> Options, double ThresholdHu)
{
    /// <summary>The ledger compares recipes by their JSON, so one without this keeps the JSON that it was stored with.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool CorrectMeasuredSeries { get; init; }

    public static Recipe Of(RouteSettings route, DetectionSettings detection) =>
        Create(route.Pipeline, route.PipelineOptions, detection.ThresholdHu) with
        {
            CorrectMeasuredSeries = route.CorrectMeasuredSeries,
        };

    /// <summary>Spelt in one way, so that equal recipes have equal JSON.</summary>
    /// <exception cref="PipelineException">There is no such pipeline.</exception>
    public static Recipe Create(string? pipeline, IReadOnlyDictionary<string, string> options, double thresholdHu)
    {
        var lowerCase = options.ToDictionary(option => option.Key.ToLowerInvariant(), option => option.Value);
        return new Recipe(
            RouteDefaults.PipelineName(pipeline),
            new SortedDictionary<string, string>(lowerCase, StringComparer.Ordinal),
            thresholdHu);
    }

    public static Recipe FromJson(string json) => PlanJson.Read<Recipe>(json);

    /// <summary>Another pipeline changes nothing about which series the route allows to be corrected.</summary>
    public Recipe ReplacedBy(Recipe other) => other with { CorrectMeasuredSeries = CorrectMeasuredSeries };

    public string ToJson() => PlanJson.Of(this);
}
