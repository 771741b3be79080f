using System.Text.Json;
using System.Text.Json.Serialization;
using MarNode.Imaging.Outlines;

namespace MarNode.Routing.Storage;

/// <summary>
/// What a job found and did, as the column <c>jobs.report</c> holds it. Later releases may add properties, but change none.
/// </summary>
internal sealed record JobReport(string? DerivedSeriesUid, double MetalVolumeMm3, IReadOnlyList<JobSlice> Slices)
{
    internal static JsonSerializerOptions Json { get; } = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    /// <summary>Sentences for the reader of the derived series.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    internal static JobReport FromJson(string json) => JsonSerializer.Deserialize<JobReport>(json, Json)!;

    internal string ToJson() => JsonSerializer.Serialize(this, Json);
}

/// <summary>One slice, in the order of its stack. One that an earlier job had corrected has no action here.</summary>
internal sealed record JobSlice(
    string SourceUid, int? Frame, int? InstanceNumber, int Stack, double PositionMm, double MetalAreaMm2)
{
    public string? DerivedUid { get; init; }

    public string? Action { get; init; }

    public double? StreaksBefore { get; init; }

    public double? StreaksAfter { get; init; }

    public SliceOutline? Outline { get; init; }
}
