using System.CommandLine;
using System.Security.Authentication;
using MarNode.CommandLine.Node;
using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.CommandLine.Priors;

/// <summary>The options that say how <c>find</c> and <c>pull</c> reach a running node.</summary>
internal sealed class NodeOptions
{
    private const string PasswordVariable = "MARNODE_PASSWORD";
    private const string Trust = "--trust";

    private readonly ConfigOptions _config;
    private readonly Option<string> _node = new("--node") { Description = "The URL of the node's dashboard, in place of the configured one.", HelpName = "URL" };
    private readonly Option<string> _user = new("--user") { Description = $"A user of the dashboard. The password comes from {PasswordVariable}.", HelpName = "NAME" };

    public NodeOptions(Command command)
    {
        _config = new ConfigOptions(
            command,
            "The node's configuration file, for its dashboard's URL and password. "
            + "By default appsettings.json, here or beside the program, or the installed service's.");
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
            var config = _config.Named(parsed);
            var named = parsed.GetValue(_node) is { } address ? ParseUrl(address) : null;
            var nodes = named is null ? [LocalNode.Of(config)] : LocalNode.At(named, config).ToArray();
            var url = named ?? nodes[0].DashboardUrl();
            var login = Login(parsed.GetValue(_user))
                ?? nodes.Select(node => node.Login()).OfType<string>().FirstOrDefault();
            if (login is not null && Unencrypted.LeavesMachine(url))
            {
                throw CommandException.Usage(
                    $"The password would travel to {url.Host} unencrypted. Give an https:// address with --node.");
            }

            return new NodeClient(url, DicomTls.Client(parsed.GetValue<string>(Trust), null, null, null), login)
            {
                LoginAdvice = LoginAdvice(nodes),
            };
        }
        catch (Exception exception) when (exception is ConfigurationException or AuthenticationException)
        {
            throw CommandException.Usage(exception.Message);
        }
    }

    private static Uri ParseUrl(string address) =>
        Uri.TryCreate($"{address.TrimEnd('/')}/", UriKind.Absolute, out var url)
        && url is { Scheme: "http" or "https", UserInfo: "" }
            ? url
            : throw CommandException.Usage(
                "--node must be a URL such as http://127.0.0.1:8080, without a user or password.");

    private static string? Login(string? user) => user is null
        ? null
        : $"{user}:{Environment.GetEnvironmentVariable(PasswordVariable) ?? throw CommandException.Usage($"--user needs the password in {PasswordVariable}.")}";

    private static string LoginAdvice(LocalNode[] nodes) => nodes switch
    {
        [] => $"Name the node's configuration with --config, or use --user and {PasswordVariable}.",
        [{ UsesPasswordFile: true } node, ..] =>
            $"Run this as an account that can read {node.PasswordFile}, or use --user and {PasswordVariable}.",
        _ => $"Use --user and {PasswordVariable}.",
    };
}
