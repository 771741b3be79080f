using System.Text.Json.Nodes;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>One node on SQLite, or several on one PostgreSQL and one spool, and the mishaps that befall them.</summary>
internal sealed class Site : IAsyncDisposable
{
    private const int LeaseSeconds = 2;

    private readonly TempFolder _folder = new();
    private readonly PostgreSql? _database;

    private Site(int nodes, int pacsPort, PostgreSql? database, string? connection)
    {
        _database = database;
        Ledger = new LedgerProbe(_folder["data"], connection);
        Nodes =
        [
            .. Enumerable.Range(1, nodes).Select(number => new ServedNode(_folder[$"node{number}"], pacsPort, settings =>
            {
                settings["DataDirectory"] = _folder["data"];
                settings["PostgreSql"] = connection;
                settings["Node"] = new JsonObject { ["Name"] = $"node{number}", ["LeaseSeconds"] = LeaseSeconds };
                settings["Series"] = new JsonObject { ["QuietSeconds"] = 0.3 };
                settings["Workers"] = 1;
            })),
        ];
    }

    public ServedNode[] Nodes { get; }

    public LedgerProbe Ledger { get; }

    public static async Task<Site> CreateAsync(int nodes, int pacsPort)
    {
        var database = nodes > 1 ? await PostgreSql.StartAsync() : null;
        return new Site(nodes, pacsPort, database, database is null ? null : await database.CreateDatabaseAsync());
    }

    public static async Task KillAsync(ServedNode node)
    {
        await node.StopAsync("KILL");
        await node.StartAsync();
    }

    /// <summary>Stops a node until its leases have run out and the others have had time to take its work.</summary>
    public static async Task FreezeAsync(ServedNode node)
    {
        await node.SignalAsync("STOP");
        await Task.Delay(TimeSpan.FromSeconds(2 * LeaseSeconds));
        await node.SignalAsync("CONT");
    }

    public async Task RestartDatabaseAsync()
    {
        await _database!.CrashAsync();
        await _database.ResumeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var node in Nodes)
        {
            await node.DisposeAsync();
        }

        await (_database?.DisposeAsync() ?? ValueTask.CompletedTask);
        _folder.Dispose();
    }
}
