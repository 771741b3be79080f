using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MarNode.Routing.Settings;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting.Json;
using Serilog.Sinks.File;

namespace MarNode.Telemetry;

/// <summary>Sends the node's log to the console as lines, and to rotating files as JSON.</summary>
internal static partial class NodeLogs
{
    private const string ConsoleTemplate = "{Timestamp:yyyy-MM-dd HH:mm:ss} {Level:u3} {Message:lj}{NewLine}{Exception}";

    public static IServiceCollection AddNodeLogs(this IServiceCollection services, MarNodeSettings settings) =>
        services.AddSerilog(configuration => Configure(configuration, settings), preserveStaticLogger: true);

    public static LoggerConfiguration Configure(LoggerConfiguration configuration, MarNodeSettings settings)
    {
        var logs = settings.Logs;
        var level = LevelConvert.ToSerilogLevel(logs.Level);
        configuration.MinimumLevel.Is(level)
            // Below this level the web server logs each URL, and a search may be for a patient.
            .MinimumLevel.Override("Microsoft", level > LogEventLevel.Warning ? level : LogEventLevel.Warning)
            // A stale cookie is no error, and the dashboard says in its own words why a sign-in failed.
            .MinimumLevel.Override("Microsoft.AspNetCore.Antiforgery", LogEventLevel.Fatal)
            .MinimumLevel.Override("Microsoft.AspNetCore.Authentication", LogEventLevel.Fatal)
            // A failure to start reaches the user as the command's one message.
            .MinimumLevel.Override("Microsoft.Extensions.Hosting.Internal.Host", LogEventLevel.Fatal);
        if (logs.Console)
        {
            configuration.WriteTo.Console(outputTemplate: ConsoleTemplate, formatProvider: CultureInfo.InvariantCulture);
        }

        return logs.MaxFiles == 0 ? configuration : configuration.WriteTo.File(
            new JsonFormatter(renderMessage: true, formatProvider: CultureInfo.InvariantCulture),
            Path.Combine(Folder(settings), $"{FileStem(settings)}-.log"),
            fileSizeLimitBytes: (long)logs.MaxFileMegabytes << 20,
            rollingInterval: RollingInterval.Day,
            rollOnFileSizeLimit: true,
            retainedFileCountLimit: logs.MaxFiles,
            hooks: string.IsNullOrEmpty(logs.Directory) ? new OwnerOnly() : null);
    }

    /// <summary>The file sink is silent about a folder that it cannot write, so a chosen one is tried here.</summary>
    private static string Folder(MarNodeSettings settings)
    {
        if (settings.Logs.Directory is not { Length: > 0 } chosen)
        {
            return Path.Combine(settings.DataDirectory, "logs");
        }

        try
        {
            File.Create(Path.Combine(Directory.CreateDirectory(chosen).FullName, Path.GetRandomFileName()), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
            return chosen;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"The log directory {chosen} cannot be used: {exception.Message} Check Logs:Directory and its permissions.",
                exception);
        }
    }

    /// <summary>Nodes that share a data directory each write files of their own.</summary>
    private static string FileStem(MarNodeSettings settings) => settings.PostgreSql is null
        ? "marnode"
        : UnsafeInFileName().Replace($"marnode-{settings.Node.Name ?? $"{Environment.MachineName}-{settings.Listener.Port}"}", "-");

    [GeneratedRegex("[^A-Za-z0-9.-]")]
    private static partial Regex UnsafeInFileName();

    /// <summary>
    /// All in the data directory is private. A chosen folder is left to the administrator, whose log shipper may need it.
    /// </summary>
    private sealed class OwnerOnly : FileLifecycleHooks
    {
        public override Stream OnFileOpened(string path, Stream underlyingStream, Encoding encoding)
        {
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
                File.SetUnixFileMode(
                    Path.GetDirectoryName(path)!, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            }

            return underlyingStream;
        }
    }
}
