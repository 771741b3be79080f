using System.CommandLine;
using MarNode.Hosting;
using MarNode.Routing.Configuration;

namespace MarNode.CommandLine.Node;

/// <summary>The options that say which configuration a command reads, and under whose environment variables.</summary>
internal sealed class ConfigOptions
{
    private readonly Option<string> _config = new("--config") { HelpName = "FILE" };

    private readonly Option<string?> _asService = new("--as-service")
    {
        Arity = ArgumentArity.ZeroOrOne,
        HelpName = "ROOT",
        Description = "Take the installed service's environment variables instead of this shell's, and by default its "
            + "configuration. Give ROOT if it was installed under another folder than /.",
    };

    public ConfigOptions(Command command, string description, bool offersService = true)
    {
        _config.Description = description;
        command.Options.Add(_config);
        if (offersService)
        {
            command.Options.Add(_asService);
        }
    }

    /// <summary>Null if neither option is given.</summary>
    public SettingsFile? Named(ParseResult parsed)
    {
        var path = parsed.GetValue(_config);
        if (parsed.GetResult(_asService) is null)
        {
            return path is null ? null : SettingsFile.Locate(path);
        }

        var root = parsed.GetValue(_asService) ?? "/";
        try
        {
            var file = SettingsFile.Locate(path ?? ServiceEnvironment.ConfigurationFile(root));
            return new SettingsFile(file.FullPath, ServiceEnvironment.Read(root));
        }
        catch (UnauthorizedAccessException exception)
        {
            throw CommandException.Usage($"{exception.Message} Run this as an administrator.");
        }
    }
}
