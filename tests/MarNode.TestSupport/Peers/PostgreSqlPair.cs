namespace MarNode.TestSupport;

/// <summary>A primary and its synchronous standby, which hold one empty database.</summary>
/// <param name="First">The primary, at the start.</param>
/// <param name="Second">Its standby.</param>
/// <param name="Connection">Names both hosts, in that order.</param>
public sealed record PostgreSqlPair(PostgreSql First, PostgreSql Second, string Connection) : IAsyncDisposable
{
    public static async Task<PostgreSqlPair> StartAsync()
    {
        var primary = await PostgreSql.StartAsync();
        var single = await primary.CreateDatabaseAsync();
        var standby = await primary.StartSynchronousStandbyAsync();
        var hosts = $"Host=127.0.0.1:{primary.Port},127.0.0.1:{standby.Port}";
        return new PostgreSqlPair(primary, standby, single.Replace($"Host=127.0.0.1;Port={primary.Port}", hosts, StringComparison.Ordinal));
    }

    public async ValueTask DisposeAsync()
    {
        await First.DisposeAsync();
        await Second.DisposeAsync();
    }
}
