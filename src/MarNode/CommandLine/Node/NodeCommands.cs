using System.CommandLine;
using MarNode.Dashboard.Security;
using MarNode.Hosting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Storage;

namespace MarNode.CommandLine.Node;

internal static class NodeCommands
{
    public static IEnumerable<Command> Create() =>
    [
        Configured(
            new("serve", "Run the node: receive, forward and correct, until it is stopped."),
            (_, file, cancellation) => NodeService.RunAsync(file, cancellation),
            offersService: false),
        CheckConfig(),
        Configured(
            new(
                "move-ledger",
                "Move a stopped node's SQLite ledger, with its pending work, to the database that PostgreSql names."),
            (_, file, _) => MoveLedgerAsync(new LiveSettings(file))),
        .. BackupCommands.Create(),
        WorkerCommand.Create(),
    ];

    public static Command Configured(
        Command command, Func<ParseResult, SettingsFile, CancellationToken, Task> run, bool offersService = true)
    {
        var config = new ConfigOptions(
            command, "The configuration file. By default appsettings.json, here or beside the program.", offersService);
        command.SetAction(async (parsed, cancellation) =>
        {
            try
            {
                await run(parsed, config.Named(parsed) ?? SettingsFile.Locate(null), cancellation);
            }
            catch (ConfigurationException exception)
            {
                throw CommandException.Usage(exception.Message);
            }
        });
        return command;
    }

    private static Command CheckConfig()
    {
        var command = new Command("check-config", "Check the configuration, and name each bad setting.");
        var trial = new SeriesTrial(command);
        return Configured(command, (parsed, file, cancellation) => Task.Run(
            () =>
            {
                var settings = new LiveSettings(file);
                Describe(settings);
                trial.Run(parsed, settings.Current, cancellation);
            },
            cancellation));
    }

    private static void Describe(LiveSettings settings)
    {
        var current = settings.Current;
        Console.WriteLine($"{settings.File!.FullPath} is valid.");
        Console.WriteLine($"Listener: {current.Listener.AeTitle}@{current.Listener.Address}:{current.Listener.Port}{Secured(current.Listener.Tls)}");
        Console.WriteLine($"Dashboard: {(current.Dashboard.Enabled ? current.Dashboard.Url : "off")}");
        if (current.Dashboard.Enabled)
        {
            Console.WriteLine($"Dashboard login: {AdminPassword.Directions(current)}");
        }

        Console.WriteLine($"Data: {current.DataDirectory}, with the ledger in {(current.PostgreSql is null ? "SQLite" : "PostgreSQL")}");
        Console.WriteLine($"Workers: {current.Workers}");
        foreach (var (name, destination) in current.Destinations)
        {
            Console.WriteLine($"Destination {name}: {destination.Address}{Secured(destination.Tls)}");
        }

        foreach (var route in settings.DescribeRoutes())
        {
            Console.WriteLine($"Route {route}");
        }

        static string Secured(object? tls) => tls is null ? "" : " over TLS";
    }

    private static async Task MoveLedgerAsync(LiveSettings settings)
    {
        var (series, deliveries, jobs) = await LedgerMove.RunAsync(settings.Current);
        Console.WriteLine($"Moved {series} series to PostgreSQL, with {deliveries} deliveries and {jobs} corrections still to do. The node can be started.");
    }
}
