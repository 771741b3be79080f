using System.Text.Json.Serialization;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Outlines;

namespace MarNode.Routing.Routes;

/// <summary>How a series is corrected, and where the result goes.</summary>
internal sealed record JobPlan(Recipe Recipe, IReadOnlyList<string> Destinations)
{
    public OutputPlan Output { get; init => field = value ?? new(); } = new();

    public static JobPlan FromColumns(string recipe, string destinations, string? output) =>
        new(Recipe.FromJson(recipe), PlanJson.Read<IReadOnlyList<string>>(destinations)) { Output = PlanJson.Read<OutputPlan>(output ?? "{}") };
}

/// <summary>What a route asks of a corrected series that changes none of its pixels. The ledger stores it as JSON.</summary>
internal sealed record OutputPlan
{
    public SeriesNaming Naming { get; init => field = value ?? SeriesNaming.Default; } = SeriesNaming.Default;

    [JsonConverter(typeof(JsonStringEnumConverter<OutlineFormat>))]
    public OutlineFormat Outlines { get; init; }

    /// <summary>As the route spells them. Null for none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public IReadOnlyList<string>? Reformats { get; init; }

    public bool Review { get; init; }

    /// <summary>Whether images go to the destinations even if those have had them before. A pull asks for this.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool SendsAgain { get; init; }

    /// <summary>The Series Numbers that a pull has found in the study.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public IReadOnlyList<long>? ArchiveNumbers { get; init; }
}
