namespace MarNode.Correction.Catalog;

/// <summary>A number, or a word that leaves it to the pipeline.</summary>
internal sealed class NumberOrWordOption(NumberOption number, string word) : PipelineOption(number.Name, number.Description)
{
    public override string DefaultText => number.DefaultText;

    public override string Allowed => $"{number.Allowed}, or {word}";

    internal override string? Normalize(string text) => word.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase) ? word : number.Normalize(text);
}
