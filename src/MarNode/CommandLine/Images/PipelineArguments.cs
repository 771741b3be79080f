using System.CommandLine;
using MarNode.Correction;
using MarNode.Correction.Catalog;

namespace MarNode.CommandLine.Images;

/// <summary><c>--pipeline NAME</c> and <c>--option NAME=VALUE</c>.</summary>
internal sealed class PipelineArguments
{
    public Option<string> Name { get; } = new("--pipeline")
    {
        Description = "The correction method; 'marnode pipelines' lists them.",
        HelpName = "NAME",
        DefaultValueFactory = _ => PipelineCatalog.DefaultName,
    };

    public Option<string[]> Options { get; } = new("--option") { Description = "An option of the pipeline. May be repeated.", HelpName = "NAME=VALUE" };

    public Pipeline Create(ParseResult parsed) => Create(parsed.GetRequiredValue(Name), Values(parsed));

    public IEnumerable<KeyValuePair<string, string>> Values(ParseResult parsed) =>
        (parsed.GetValue(Options) ?? []).Select(Split);

    /// <summary>A pipeline that the user has named. An unknown name or option is an error of usage.</summary>
    public static Pipeline Create(string name, IEnumerable<KeyValuePair<string, string>> options)
    {
        try
        {
            return PipelineCatalog.Create(name, options);
        }
        catch (PipelineException wrong)
        {
            throw CommandException.Usage(wrong.Message);
        }
    }

    private static KeyValuePair<string, string> Split(string option) => option.Split('=', 2) is [var name, var value]
        ? new(name, value)
        : throw CommandException.Usage($"--option takes NAME=VALUE, not '{option}'.");
}
