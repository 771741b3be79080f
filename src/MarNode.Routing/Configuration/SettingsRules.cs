using System.Net;
using MarNode.Correction.Catalog;
using MarNode.Imaging.Reformats;
using MarNode.Routing.Settings;
using Npgsql;

namespace MarNode.Routing.Configuration;

/// <summary>The checks that an annotation on one setting cannot make.</summary>
internal static class SettingsRules
{
    private const string Root = SettingsFile.Section;

    public static void Check(MarNodeSettings settings, SettingProblems problems)
    {
        ListenerRules.Check(settings, $"{Root}:Listener", problems);
        foreach (var (name, destination) in settings.Destinations)
        {
            CheckDestination(destination, $"{Root}:Destinations:{name}", problems);
        }

        if (!settings.Alerts.AllowUnencrypted && Unencrypted.LeavesMachine(settings.Alerts.WebhookUrl))
        {
            problems.Add(
                $"{Root}:Alerts:WebhookUrl",
                "begins with http://, so the token in it would cross the network unencrypted. Use https://, "
                + "or add \"AllowUnencrypted\": true to Alerts.");
        }

        if (settings.Alerts.Smtp is { } smtp)
        {
            SmtpRules.Check(smtp, $"{Root}:Alerts:Smtp", problems);
        }

        if (settings.PostgreSql is { } connection && !IsConnectionString(connection))
        {
            problems.Add($"{Root}:PostgreSql", "must have the form \"Host=db;Database=marnode;Username=marnode;Password=...\".");
        }
        else if (settings.PostgreSql is { } valid && MayTravelInTheClear(new NpgsqlConnectionStringBuilder(valid)))
        {
            problems.Add(
                $"{Root}:PostgreSql",
                "names another machine, so patients' names could travel in the clear. Add \";SSL Mode=VerifyFull\" to it, "
                + "or \";SSL Mode=Disable\" if that is meant.");
        }

        if (settings.Destinations.Count == 0)
        {
            problems.Add(
                $"{Root}:Destinations",
                "needs at least one, such as \"pacs\": { \"AeTitle\": \"PACS\", \"Host\": \"127.0.0.1\", \"Port\": 4242 }.");
        }

        if (settings.Routes.Count == 0)
        {
            problems.Add(
                $"{Root}:Routes",
                "needs at least one, such as { \"ForwardTo\": [\"pacs\"], \"SendCorrectedTo\": [\"pacs\"] }.");
        }

        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, route) in settings.Routes.Index())
        {
            if (!names.Add(RouteDefaults.Name(route, index)))
            {
                problems.Add($"{Root}:Routes:{index}:Name", $"is \"{route.Name}\", like that of an earlier route.");
            }

            CheckRoute(route, settings, $"{Root}:Routes:{index}", problems);
        }

        MatchRules.Check(settings.Routes, $"{Root}:Routes", problems);
    }

    private static void CheckDestination(DestinationSettings destination, string path, SettingProblems problems)
    {
        DicomWebRules.Check(destination, path, problems);
        if (destination.Url is null && Uri.CheckHostName(destination.Host) == UriHostNameType.Unknown && !IPAddress.TryParse(destination.Host, out _))
        {
            problems.Add($"{path}:Host", $"must be a host name or an IP address without a port, not \"{destination.Host}\".");
        }

        problems.AddIfUnusable($"{path}:Tls", () => NetworkOptions.ClientTls(destination));
    }

    private static void CheckRoute(RouteSettings route, MarNodeSettings settings, string path, SettingProblems problems)
    {
        foreach (var (setting, names) in new[] { (nameof(route.ForwardTo), route.ForwardTo), (nameof(route.SendCorrectedTo), route.SendCorrectedTo ?? []) })
        {
            foreach (var (index, name) in names.Index().Where(entry => !settings.Destinations.ContainsKey(entry.Item)))
            {
                problems.Add(
                    $"{path}:{setting}:{index}",
                    $"is \"{name}\", which is not in Destinations.{Spelling.Suggest(name, settings.Destinations.Keys)}");
            }
        }

        if (RouteDefaults.SendCorrectedTo(route).Length == 0 && route.ForwardTo.Count == 0)
        {
            problems.Add(
                $"{path}:ForwardTo",
                "is empty and the route sends no corrections, so it would drop what it takes. Name a destination here or in SendCorrectedTo.");
        }

        try
        {
            Reformat.ParseAll(route.Reformats);
        }
        catch (FormatException exception)
        {
            problems.Add($"{path}:Reformats", exception.Message);
        }

        if (!RouteDefaults.IsSwitchedOff(route))
        {
            var pipeline = route.Pipeline ?? PipelineCatalog.DefaultName;
            if (CheckPipeline(pipeline, null, $"{path}:Pipeline", problems))
            {
                CheckPipeline(pipeline, route.PipelineOptions, $"{path}:PipelineOptions", problems);
            }
        }
    }

    private static bool CheckPipeline(
        string name, IReadOnlyDictionary<string, string>? options, string path, SettingProblems problems)
    {
        if (options is null && PipelineCatalog.All.Any(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
        {
            return true;
        }

        try
        {
            PipelineCatalog.Create(name, options);
            return true;
        }
        catch (PipelineException exception)
        {
            problems.Add(path, $"is wrong: {exception.Message}");
            return false;
        }
    }

    /// <summary>Without a mode, Npgsql falls back to plain TCP in silence. A host that is a path is a local socket.</summary>
    private static bool MayTravelInTheClear(NpgsqlConnectionStringBuilder connection) =>
        !connection.ShouldSerialize("SSL Mode")
        && !connection.Host!.Split(',', StringSplitOptions.TrimEntries).All(host => host is ['/' or '@', ..] or "::1"
            || (Uri.TryCreate($"tcp://{host}", UriKind.Absolute, out var url) && url.IsLoopback));

    private static bool IsConnectionString(string text)
    {
        try
        {
            return !string.IsNullOrEmpty(new NpgsqlConnectionStringBuilder(text).Host);
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException or KeyNotFoundException)
        {
            return false;
        }
    }
}
