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

    public Pipeline Create(ParseResult parsed)
    {
        try
        {
            return PipelineCatalog.Create(parsed.GetRequiredValue(Name), (parsed.GetValue(Options) ?? []).Select(Split));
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
