using System.CommandLine;
using MarNode.Hosting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Storage;

namespace MarNode.CommandLine.Node;

internal static class NodeCommands
{
    public static IEnumerable<Command> Create() =>
    [
        Configured("serve", "Run the node: receive, forward and correct, until it is stopped.", ServeAsync),
        Configured("check-config", "Check the configuration, and name each bad setting.", CheckAsync),
        Configured("move-ledger", "Move a stopped node's SQLite ledger, with its pending work, to the database that PostgreSql names.", MoveLedgerAsync),
        WorkerCommand.Create(),
    ];

    private static Command Configured(string name, string description, Func<LiveSettings, CancellationToken, Task> run)
    {
        var config = new Option<string>("--config") { HelpName = "FILE", Description = "The configuration file. By default appsettings.json, here or beside the program." };
        var command = new Command(name, description) { config };
        command.SetAction(async (parsed, cancellation) =>
        {
            try
            {
                await run(new LiveSettings(SettingsFile.Locate(parsed.GetValue(config))), cancellation);
            }
            catch (ConfigurationException exception)
            {
                throw CommandException.Usage(exception.Message);
            }
        });
        return command;
    }

    private static async Task ServeAsync(LiveSettings settings, CancellationToken cancellation)
    {
        await using var host = await NodeHost.StartAsync(settings, cancellation);
        await host.WaitForShutdownAsync(cancellation);
    }

    private static Task CheckAsync(LiveSettings settings, CancellationToken cancellation)
    {
        var current = settings.Current;
        Console.WriteLine($"{settings.File!.FullPath} is valid.");
        Console.WriteLine($"Listener: {current.Listener.AeTitle}@{current.Listener.Address}:{current.Listener.Port}{Secured(current.Listener.Tls)}");
        Console.WriteLine($"Dashboard: {(current.Dashboard.Enabled ? current.Dashboard.Url : "off")}");
        Console.WriteLine($"Data: {current.DataDirectory}, with the ledger in {(current.PostgreSql is null ? "SQLite" : "PostgreSQL")}");
        foreach (var (name, destination) in current.Destinations)
        {
            Console.WriteLine($"Destination {name}: {destination.AeTitle}@{destination.Host}:{destination.Port}{Secured(destination.Tls)}");
        }

        foreach (var route in settings.DescribeRoutes())
        {
            Console.WriteLine($"Route {route}");
        }

        return Task.CompletedTask;

        static string Secured(object? tls) => tls is null ? "" : " over TLS";
    }

    private static async Task MoveLedgerAsync(LiveSettings settings, CancellationToken cancellation)
    {
        var (series, deliveries, jobs) = await LedgerMove.RunAsync(settings.Current);
        Console.WriteLine($"Moved {series} series to PostgreSQL, with {deliveries} deliveries and {jobs} corrections still to do. The node can be started.");
    }
}
