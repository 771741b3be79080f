using System.Globalization;

namespace MarNode.Correction.Catalog;

/// <summary>A valid value for every option of one pipeline.</summary>
internal sealed class OptionValues
{
    private readonly Dictionary<PipelineOption, string> _texts;

    public OptionValues(PipelineDefinition pipeline, IEnumerable<KeyValuePair<string, string>> given)
    {
        _texts = pipeline.Options.ToDictionary(option => option, option => option.DefaultText);
        foreach (var (name, text) in given)
        {
            var option = pipeline.Options.FirstOrDefault(option => IsSpelling(name, option.Name))
                ?? throw new PipelineException($"Pipeline '{pipeline.Name}' has no option '{name}'. {ListOptions(pipeline)}");
            _texts[option] = option.Normalize(text)
                ?? throw new PipelineException($"Option {option.Name} of pipeline '{pipeline.Name}' cannot be '{text}'. Give {option.Allowed}.");
        }
    }

    public double Get(NumberOption option) => double.Parse(_texts[option], CultureInfo.InvariantCulture);

    public string Get(PipelineOption option) => _texts[option];

    /// <summary>BoneAboveHu may also be written boneabovehu or bone-above-hu.</summary>
    private static bool IsSpelling(string given, string name) => given.Trim().Replace("-", "", StringComparison.Ordinal).Equals(name, StringComparison.OrdinalIgnoreCase);

    private static string ListOptions(PipelineDefinition pipeline) =>
        pipeline.Options.Count == 0 ? "It takes none." : $"It takes {string.Join(", ", pipeline.Options.Select(option => option.Name))}.";
}
