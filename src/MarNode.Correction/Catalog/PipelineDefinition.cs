using MarNode.Correction.Pipelines;

namespace MarNode.Correction.Catalog;

/// <summary>A pipeline's entry in the catalog. What it takes follows from the type that it creates.</summary>
public sealed class PipelineDefinition
{
    private readonly Func<OptionValues, Pipeline> _create;

    internal PipelineDefinition(
        string name, string summary, IReadOnlyList<PipelineOption> options, Func<OptionValues, ImagePipeline> create)
        : this(name, summary, options, PipelineInputs.Images | PipelineInputs.Rays, create)
    {
    }

    internal PipelineDefinition(
        string name, string summary, IReadOnlyList<PipelineOption> options, Func<OptionValues, MonochromaticPipeline> create)
        : this(name, summary, options, PipelineInputs.TwoEnergies, create)
    {
    }

    private PipelineDefinition(
        string name, string summary, IReadOnlyList<PipelineOption> options, PipelineInputs takes, Func<OptionValues, Pipeline> create)
    {
        Name = name;
        Summary = summary;
        Options = options;
        Takes = takes;
        _create = create;
    }

    public string Name { get; }

    public string Summary { get; }

    public IReadOnlyList<PipelineOption> Options { get; }

    public PipelineInputs Takes { get; }

    public bool TakesImages => Takes.HasFlag(PipelineInputs.Images);

    internal Pipeline Create(IEnumerable<KeyValuePair<string, string>> given)
    {
        var values = new OptionValues(this, given);
        var pipeline = _create(values);
        pipeline.Name = Name;
        pipeline.Takes = Takes;
        pipeline.Settings = string.Join(' ', [Name, .. Options.Select(option => $"{option.Name}={values.Get(option)}")]);
        pipeline.Settings += pipeline.WeightsHash is { } hash ? $" weights={hash}" : "";
        return pipeline;
    }
}
