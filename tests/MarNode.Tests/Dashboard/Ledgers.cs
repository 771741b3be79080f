using System.Text.Json.Nodes;

namespace MarNode.Tests.Dashboard;

/// <summary>Lets a theory run on SQLite and on PostgreSQL, with one server for all the tests of the collection.</summary>
[CollectionDefinition(nameof(Ledgers))]
public sealed class Ledgers : ICollectionFixture<Ledgers>, IAsyncLifetime
{
    private PostgreSql? _server;

    public static TheoryData<string> Both => ["SQLite", "PostgreSQL"];

    public async Task<PostgreSql> ServerAsync() => _server ??= await PostgreSql.StartAsync();

    public async Task<Action<JsonObject>> UseAsync(string ledger)
    {
        var connection = ledger == "SQLite" ? null : await (await ServerAsync()).CreateDatabaseAsync();
        return settings => settings["PostgreSql"] = connection;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _server?.DisposeAsync().AsTask() ?? Task.CompletedTask;
}
