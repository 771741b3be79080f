using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;
using MarNode.Telemetry;
using Microsoft.Extensions.Hosting.WindowsServices;
using Serilog;

namespace MarNode.Hosting;

/// <summary>Puts the cause of a failed start into the log file, since nobody sees the standard error of a Windows service.</summary>
internal static class StartFailureLog
{
    /// <param name="failure">What ended the start.</param>
    /// <param name="file">The configuration file.</param>
    /// <param name="settings">Null if they are what failed.</param>
    public static void Write(Exception failure, SettingsFile file, MarNodeSettings? settings)
    {
        settings ??= Salvage(file);
        if (settings is null)
        {
            return;
        }

        if (!TryWrite(failure, settings) && settings.Logs.Directory is not null)
        {
            TryWrite(failure, settings with { Logs = settings.Logs with { Directory = null } });
        }
    }

    /// <summary>False if the log's folder cannot be used, which may be the very failure.</summary>
    private static bool TryWrite(Exception failure, MarNodeSettings settings)
    {
        try
        {
            var fileOnly = settings with { Logs = settings.Logs with { Console = false } };
            using var log = NodeLogs.Configure(new LoggerConfiguration(), fileOnly).CreateLogger();
            log.Fatal("The node could not start. {Cause:l}", failure.Message.ReplaceLineEndings(" "));
            return true;
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>Where a refused configuration would have its log. Null if a person's typing error would only leave a stray folder.</summary>
    private static MarNodeSettings? Salvage(SettingsFile file)
    {
        var section = ReadUnchecked(file.FullPath).GetSection("MarNode");
        string? Folder(string key) => section[key] is { Length: > 0 } path ? Path.Combine(Path.GetDirectoryName(file.FullPath)!, path) : null;

        var dataDirectory = Folder("DataDirectory") ?? Path.Combine(Path.GetDirectoryName(file.FullPath)!, new MarNodeSettings().DataDirectory);
        var logDirectory = Folder("Logs:Directory");
        if (!Directory.Exists(logDirectory ?? dataDirectory) && !WindowsServiceHelpers.IsWindowsService())
        {
            return null;
        }

        // No older file is removed on the word of settings that were refused.
        var maxFiles = section["Logs:MaxFiles"] == "0" ? 0 : int.MaxValue;
        return new MarNodeSettings { DataDirectory = dataDirectory, Logs = new LogSettings { Directory = logDirectory, MaxFiles = maxFiles } };
    }

    private static IConfiguration ReadUnchecked(string path)
    {
        try
        {
            return new ConfigurationBuilder().AddJsonFile(path, optional: true).AddEnvironmentVariables().Build();
        }
        catch (Exception problem) when (problem is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            return new ConfigurationBuilder().AddEnvironmentVariables().Build();
        }
    }
}
