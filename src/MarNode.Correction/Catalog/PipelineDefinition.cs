namespace MarNode.Correction.Catalog;

/// <summary>A pipeline's entry in the catalog.</summary>
public sealed class PipelineDefinition
{
    private readonly Func<OptionValues, Pipeline> _create;

    internal PipelineDefinition(string name, string summary, IReadOnlyList<PipelineOption> options, Func<OptionValues, Pipeline> create) =>
        (Name, Summary, Options, _create) = (name, summary, options, create);

    public string Name { get; }

    public string Summary { get; }

    public IReadOnlyList<PipelineOption> Options { get; }

    internal Pipeline Create(IEnumerable<KeyValuePair<string, string>> given)
    {
        var values = new OptionValues(this, given);
        var pipeline = _create(values);
        pipeline.Name = Name;
        pipeline.Settings = string.Join(' ', [Name, .. Options.Select(option => $"{option.Name}={values.Get(option)}")]);
        pipeline.Settings += pipeline.WeightsHash is { } hash ? $" weights={hash}" : "";
        return pipeline;
    }
}
