using System.Text.Json;
using MarNode.Routing.Settings;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Configuration;

/// <summary>The settings in force, which follow the edits to their file where no restart is needed.</summary>
public sealed class LiveSettings
{
    private volatile MarNodeSettings _current;
    private string? _applied;
    private string? _lastSeen;

    /// <summary>Settings that come from no file, and are taken to be valid.</summary>
    public LiveSettings(MarNodeSettings settings) => _current = settings;

    /// <exception cref="ConfigurationException">The file cannot be read, or holds bad settings.</exception>
    public LiveSettings(SettingsFile file)
    {
        File = file;
        _applied = file.ReadText();
        _current = file.Parse(_applied);
    }

    public SettingsFile? File { get; }

    public MarNodeSettings Current => _current;

    /// <summary>Why the file as it stands is not in force, a line for each bad setting. Null when all is well.</summary>
    public string? ReloadError { get; private set; }

    /// <summary>The sections whose edits wait for a restart.</summary>
    public IReadOnlyList<string> AwaitingRestart { get; private set; } = [];

    /// <summary>A line for each route, in order, that says what it takes and what it does.</summary>
    public IEnumerable<string> DescribeRoutes() => Current.Routes.Select(RouteDefaults.Describe);

    /// <summary>
    /// Takes up an edit once two calls in a row have seen it, since an editor may be caught half-way through saving.
    /// </summary>
    internal void Reload(ILogger logger)
    {
        try
        {
            var content = File!.ReadText();
            var isSettled = content == _lastSeen;
            _lastSeen = content;
            if (isSettled && (ReloadError is not null || content != _applied))
            {
                Apply(File.Parse(content));
                _applied = content;
                ReloadError = null;
                logger.LogInformation("The configuration was reloaded from {File}", File.FullPath);
                if (AwaitingRestart.Count > 0)
                {
                    logger.LogWarning("The changes to {Sections} take effect after a restart", string.Join(", ", AwaitingRestart));
                }
            }
        }
        catch (ConfigurationException exception)
        {
            if (exception.Message != ReloadError)
            {
                logger.LogError(
                    "The edited configuration is invalid, so the old one stays in force. {Problems}",
                    exception.Message.ReplaceLineEndings(" "));
            }

            ReloadError = exception.Message;
        }
    }

    internal void Apply(MarNodeSettings edited)
    {
        var next = Current with
        {
            Destinations = edited.Destinations,
            Routes = edited.Routes,
            Detection = edited.Detection,
            Series = edited.Series,
            Correction = edited.Correction,
            Spool = edited.Spool,
            Alerts = edited.Alerts,
            Dashboard = Current.Dashboard with
            {
                Users = edited.Dashboard.Users,

                // It closes at once. Opening waits for a restart, since the address in force may not be the edited one.
                Login = edited.Dashboard.Login == DashboardLogin.None
                    ? Current.Dashboard.Login
                    : edited.Dashboard.Login,
            },
        };
        _current = next;
        AwaitingRestart = [.. typeof(MarNodeSettings).GetProperties()
            .Where(section => JsonSerializer.Serialize(section.GetValue(next)) != JsonSerializer.Serialize(section.GetValue(edited)))
            .Select(section => section.Name)];
    }
}
