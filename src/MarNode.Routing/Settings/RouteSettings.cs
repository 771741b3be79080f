using System.ComponentModel.DataAnnotations;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Outlines;

namespace MarNode.Routing.Settings;

/// <summary>Which objects go where, and how their series is corrected.</summary>
public sealed record RouteSettings
{
    /// <summary>The value of <see cref="Pipeline"/> that switches correction off.</summary>
    public const string NoPipeline = "none";

    public string? Name { get; init; }

    /// <summary>The patterns of a <see cref="MatchRule"/> by its keyword. All rules must be met.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Match { get; init; } = new Dictionary<string, IReadOnlyList<string>>();

    [Explicit("Write \"ForwardTo\": [\"NAME\"] with the destination of the originals, "
        + "or \"ForwardTo\": [] if the node is to send them nowhere and delete them.")]
    public IReadOnlyList<string> ForwardTo { get; init; } = [];

    public string? Pipeline { get; init; }

    public IReadOnlyDictionary<string, string> PipelineOptions { get; init; } = new Dictionary<string, string>();

    /// <summary>Whether series that software measures, such as those for calcium scoring, are corrected too.</summary>
    public bool CorrectMeasuredSeries { get; init; }

    /// <summary>The objects that go with the corrected series and outline its metal and its uncertain tissue.</summary>
    public OutlineFormat Outlines { get; init; }

    /// <summary>The views that go with the corrected series, such as <c>coronal:3</c>.</summary>
    public IReadOnlyList<string> Reformats { get; init; } = [];

    public IReadOnlyList<string>? SendCorrectedTo { get; init; }

    /// <summary>Whether the corrected series waits until somebody releases it.</summary>
    public bool Review { get; init; }

    [Required]
    [RegularExpression(@"[!-\[\]-~]([ -\[\]-~]{0,22}[!-\[\]-~])?", ErrorMessage = "must be 1 to 24 ASCII characters, without a backslash.")]
    public string SeriesDescriptionSuffix { get; init; } = SeriesNaming.Default.Suffix;

    [Range(1, 1_000_000)]
    public int SeriesNumberOffset { get; init; } = SeriesNaming.Default.NumberOffset;

    [Range(-100, 100)]
    public int Priority { get; init; }
}
