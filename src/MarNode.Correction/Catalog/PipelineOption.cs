namespace MarNode.Correction.Catalog;

/// <summary>An option of a pipeline, as it is written in the configuration and on the command line.</summary>
public abstract class PipelineOption
{
    private protected PipelineOption(string name, string description) => (Name, Description) = (name, description);

    public string Name { get; }

    public string Description { get; }

    public abstract string DefaultText { get; }

    /// <summary>What may be written, in words.</summary>
    public abstract string Allowed { get; }

    /// <summary>The one spelling of the value that <paramref name="text"/> means, or null if it is not allowed.</summary>
    internal abstract string? Normalize(string text);
}
