using System.CommandLine;
using System.Security.Authentication;
using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;

namespace MarNode.CommandLine.Priors;

/// <summary>The options that say how <c>find</c> and <c>pull</c> reach a running node.</summary>
internal sealed class NodeOptions
{
    private const string PasswordVariable = "MARNODE_PASSWORD";
    private const string Trust = "--trust";

    private readonly Option<string> _config = new("--config")
    {
        Description = "The node's configuration file, for its dashboard's URL. By default appsettings.json, here or beside the program.",
        HelpName = "FILE",
    };

    private readonly Option<string> _node = new("--node") { Description = "The URL of the node's dashboard, in place of --config.", HelpName = "URL" };
    private readonly Option<string> _user = new("--user") { Description = $"A user of the dashboard. The password comes from {PasswordVariable}.", HelpName = "NAME" };

    public NodeOptions(Command command)
    {
        command.Options.Add(_config);
        command.Options.Add(_node);
        command.Options.Add(_user);
        if (!command.Options.Any(option => option.Name == Trust))
        {
            command.Options.Add(new Option<string>(Trust)
            {
                Description = "The dashboard's certificate, or its authority's, in place of the system's authorities.",
                HelpName = "FILE",
            });
        }
    }

    public NodeClient Connect(ParseResult parsed)
    {
        try
        {
            var address = parsed.GetValue(_node) ?? ConfiguredUrl(parsed.GetValue(_config));
            if (!Uri.TryCreate($"{address.TrimEnd('/')}/", UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
            {
                throw CommandException.Usage($"'{address}' is not a URL such as http://127.0.0.1:8080.");
            }

            return new NodeClient(url, DicomTls.Client(parsed.GetValue<string>(Trust), null, null, null), Login(parsed.GetValue(_user)));
        }
        catch (Exception exception) when (exception is ConfigurationException or AuthenticationException)
        {
            throw CommandException.Usage(exception.Message);
        }
    }

    private static string? Login(string? user) => user is null
        ? null
        : $"{user}:{Environment.GetEnvironmentVariable(PasswordVariable) ?? throw CommandException.Usage($"--user needs the password in {PasswordVariable}.")}";

    private static string ConfiguredUrl(string? file)
    {
        var dashboard = new LiveSettings(SettingsFile.Locate(file)).Current.Dashboard;
        if (!dashboard.Enabled)
        {
            throw CommandException.Usage("This command speaks to the node's dashboard, which is switched off. Set Dashboard:Enabled.");
        }

        var url = new UriBuilder(dashboard.Url);
        url.Host = url.Host is "0.0.0.0" or "[::]" ? "localhost" : url.Host;
        return url.ToString();
    }
}
