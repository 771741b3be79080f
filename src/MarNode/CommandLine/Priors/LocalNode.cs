using MarNode.Dashboard.Security;
using MarNode.Hosting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.CommandLine.Priors;

/// <summary>A node on this machine, as its configuration describes it.</summary>
internal sealed class LocalNode(MarNodeSettings settings)
{
    public string PasswordFile => AdminPassword.PathOf(settings);

    public bool UsesPasswordFile => settings.Dashboard.UsesPasswordFile;

    /// <exception cref="ConfigurationException">The configuration cannot be used.</exception>
    public static LocalNode Of(SettingsFile? config)
    {
        var files = Files(config);
        return new LocalNode((files.FirstOrDefault(file => File.Exists(file.FullPath)) ?? files[0]).Load());
    }

    /// <summary>The nodes whose dashboard is at <paramref name="url"/>. No other may be shown their password.</summary>
    public static IEnumerable<LocalNode> At(Uri url, SettingsFile? config) => Files(config)
        .Select(file => config is null ? TryLoad(file) : new LocalNode(file.Load()))
        .OfType<LocalNode>()
        .Where(node => node.Serves(url));

    public Uri DashboardUrl()
    {
        if (!settings.Dashboard.Enabled)
        {
            throw CommandException.Usage(
                "This command speaks to the node's dashboard, which is switched off. Set Dashboard:Enabled.");
        }

        var url = new UriBuilder(settings.Dashboard.Url);
        url.Host = url.Host is "0.0.0.0" or "[::]" ? "localhost" : url.Host;
        return url.Uri;
    }

    /// <summary>USER:PASSWORD, if the node has a password file and this account can read it.</summary>
    public string? Login()
    {
        try
        {
            return UsesPasswordFile ? $"{AdminPassword.User}:{AdminPassword.Read(PasswordFile)}" : null;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>The named file; or else the one that <c>serve</c> would read, and the installed service's.</summary>
    private static SettingsFile[] Files(SettingsFile? config) => config is null
        ? [Seen(SettingsFile.Locate(null)), Seen(SettingsFile.Locate(ServiceEnvironment.ConfigurationFile()))]
        : [Seen(config)];

    /// <summary>The service's variables may hold its secrets, or name another data directory.</summary>
    private static SettingsFile Seen(SettingsFile file)
    {
        try
        {
            var isServices = file.FullPath == ServiceEnvironment.ConfigurationFile();
            return isServices ? new SettingsFile(file.FullPath, ServiceEnvironment.Read("/")) : file;
        }
        catch (UnauthorizedAccessException)
        {
            return file;
        }
    }

    private static LocalNode? TryLoad(SettingsFile file)
    {
        try
        {
            return new LocalNode(file.Load());
        }
        catch (ConfigurationException)
        {
            return null;
        }
    }

    private bool Serves(Uri url)
    {
        if (!settings.Dashboard.Enabled)
        {
            return false;
        }

        var own = DashboardUrl();
        string[] names = [own.Host, Environment.MachineName, .. settings.Dashboard.AllowedHosts];
        var isThisMachine = url.IsLoopback || names.Contains(url.Host, StringComparer.OrdinalIgnoreCase);
        return isThisMachine && url.Scheme == own.Scheme && (url.Port == own.Port || own.Port == 0);
    }
}
