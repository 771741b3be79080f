namespace MarNode.Correction.Catalog;

/// <summary>One of a few words, of which the first is the default.</summary>
internal sealed class ChoiceOption(string name, string description, params string[] choices) : PipelineOption(name, description)
{
    public override string DefaultText => choices[0];

    public override string Allowed => $"one of {string.Join(", ", choices)}";

    internal override string? Normalize(string text) => choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase));
}
