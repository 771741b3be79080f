using System.Text.Json.Nodes;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>One node on SQLite, or several on one PostgreSQL with a synchronous standby and one spool, and the mishaps that befall them.</summary>
internal sealed class Site : IAsyncDisposable
{
    private const int LeaseSeconds = 2;

    private readonly TempFolder _folder = new();

    /// <summary>The primary, then its standby. Empty on SQLite.</summary>
    private readonly PostgreSql[] _servers;

    private Site(int nodes, int pacsPort, PostgreSql[] servers, string? connection)
    {
        _servers = servers;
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
        if (nodes == 1)
        {
            return new Site(nodes, pacsPort, [], connection: null);
        }

        var pair = await PostgreSqlPair.StartAsync();
        return new Site(nodes, pacsPort, [pair.First, pair.Second], pair.Connection);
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
        await _servers[0].CrashAsync();
        await _servers[0].ResumeAsync();
    }

    public async Task SwitchDatabaseOverAsync()
    {
        await _servers[0].SwitchOverToAsync(_servers[1]);
        Array.Reverse(_servers);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var node in Nodes)
        {
            await node.DisposeAsync();
        }

        foreach (var server in _servers)
        {
            await server.DisposeAsync();
        }

        _folder.Dispose();
    }
}
