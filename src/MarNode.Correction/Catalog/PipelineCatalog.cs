using MarNode.Correction.Pipelines;

namespace MarNode.Correction.Catalog;

/// <summary>Every pipeline, by name.</summary>
public static class PipelineCatalog
{
    public static string DefaultName => AutoPipeline.Definition.Name;

    public static IReadOnlyList<PipelineDefinition> All { get; } =
    [
        AutoPipeline.Definition,
        LinearPipeline.Definition,
        NmarPipeline.Definition,
        FrequencySplitPipeline.Definition,
        CombinedPriorPipeline.Definition,
        MultiPriorPipeline.Definition,
        DualThresholdPipeline.Definition,
        SinogramSegmentationPipeline.Definition,
        MonochromaticPipeline.Polynomial,
        MonochromaticPipeline.Table,
    ];

    /// <exception cref="PipelineException">The name is unknown.</exception>
    public static PipelineDefinition Find(string name) =>
        All.FirstOrDefault(definition => definition.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new PipelineException(
            $"There is no pipeline '{name}'. Choose one of {string.Join(", ", All.Select(definition => definition.Name))}.");

    /// <exception cref="PipelineException">The name is unknown, or an option is unknown or out of range.</exception>
    public static Pipeline Create(string name, IEnumerable<KeyValuePair<string, string>>? options = null) =>
        Find(name).Create(options ?? []);
}
