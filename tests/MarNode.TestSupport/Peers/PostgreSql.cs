using System.Diagnostics;

namespace MarNode.TestSupport;

/// <summary>A real PostgreSQL on loopback, with its data in a temporary folder that goes with it.</summary>
public sealed class PostgreSql : IAsyncDisposable
{
    /// <summary>The server refuses to run as root.</summary>
    private const string Account = "postgres";

    private readonly string _programs;
    private readonly TempFolder _folder = new();
    private int _databases;

    private PostgreSql(string programs) => _programs = programs;

    public int Port { get; } = Loopback.FreePort();

    private string Address => $"host=127.0.0.1 port={Port} user=marnode";

    public static async Task<PostgreSql> StartAsync()
    {
        const string versions = "/usr/lib/postgresql";
        var programs = (Directory.Exists(versions) ? Directory.GetDirectories(versions) : []).Select(version => Path.Combine(version, "bin")).Order().LastOrDefault(bin => File.Exists($"{bin}/initdb"));
        Require.That(programs is not null, "PostgreSQL is not installed (Debian package postgresql).");
        var server = await CreateAsync(programs!);
        (await server.RunAsync("initdb", "--no-sync", "--auth=trust", "--username=marnode", "--encoding=UTF8", "--locale=C")).Succeeded();
        await server.ResumeAsync();
        return server;
    }

    /// <summary>A copy that follows this server, which from now on commits nothing without it.</summary>
    public async Task<PostgreSql> StartSynchronousStandbyAsync()
    {
        await ConfigureAsync("wal_keep_size", "1GB");
        await ConfigureAsync("wal_retrieve_retry_interval", "100ms");
        await ConfigureAsync("synchronous_standby_names", "*");
        var standby = await CreateAsync(_programs);
        standby._databases = _databases;
        (await standby.RunAsync("pg_basebackup", $"--dbname={Address}", "--checkpoint=fast", "--no-sync")).Succeeded();
        await standby.FollowAsync(this);
        return standby;
    }

    /// <summary>Changes roles with <paramref name="standby"/>, as for planned maintenance.</summary>
    public async Task SwitchOverToAsync(PostgreSql standby)
    {
        await UntilFollowedAsync();
        (await RunAsync("pg_ctl", "stop", "--mode=fast", "--timeout=120")).Succeeded();
        await standby.PromoteAsync();
        await FollowAsync(standby);
    }

    public async Task PromoteAsync() => (await RunAsync("pg_ctl", "promote", "--timeout=120")).Succeeded();

    /// <summary>Changes a setting of the running server, and waits until new sessions have it.</summary>
    public async Task ConfigureAsync(string setting, string value)
    {
        await QueryAsync($"ALTER SYSTEM SET {setting} = '{value}'", "postgres");
        await QueryAsync("SELECT pg_reload_conf()", "postgres");
        await Loopback.UntilAsync(async () => await QueryAsync($"SHOW {setting}", "postgres") == value, $"{setting} to change");
    }

    /// <summary>The database that was created last, as SQL.</summary>
    public async Task<string> DumpAsync() =>
        (await ProcessResult.RunAsync($"{_programs}/pg_dump", "--no-owner", $"--dbname={Address} dbname=ledger{_databases}")).Succeeded().Output;

    public async Task RestoreAsync(string sqlFile) =>
        (await ProcessResult.RunAsync($"{_programs}/psql", "-Xq", "-v", "ON_ERROR_STOP=1", $"--dbname={Address} dbname=ledger{_databases}", "-f", sqlFile)).Succeeded();

    /// <summary>The connection string of a new, empty database.</summary>
    public async Task<string> CreateDatabaseAsync()
    {
        var name = $"ledger{Interlocked.Increment(ref _databases)}";
        await QueryAsync($"CREATE DATABASE {name}", "postgres");
        return $"Host=127.0.0.1;Port={Port};Database={name};Username=marnode";
    }

    /// <summary>What psql prints for a statement, by default in the database that was created last.</summary>
    public async Task<string> QueryAsync(string sql, string? database = null) =>
        (await ProcessResult.RunAsync($"{_programs}/psql", "-XAt", "-h", "127.0.0.1", "-p", $"{Port}", "-U", "marnode", "-d", database ?? $"ledger{_databases}", "-c", sql)).Succeeded().Output.Trim();

    /// <summary>Stops the server as a crash would, without a checkpoint.</summary>
    public async Task CrashAsync() => (await RunAsync("pg_ctl", "stop", "--mode=immediate", "--timeout=120")).Succeeded();

    /// <summary>Starts the server on the same data and port, and waits until it takes connections.</summary>
    public async Task ResumeAsync() =>
        (await RunAsync("pg_ctl", "start", "--timeout=120", $"--log={_folder["log"]}", $"--options=-p {Port} -h 127.0.0.1 -k {_folder.Path} -N 300")).Succeeded();

    public async ValueTask DisposeAsync()
    {
        // It may be stopped already.
        await RunAsync("pg_ctl", "stop", "--mode=immediate");
        _folder.Dispose();
    }

    private static async Task<PostgreSql> CreateAsync(string programs)
    {
        var server = new PostgreSql(programs);
        if (Environment.IsPrivilegedProcess)
        {
            (await ProcessResult.RunAsync("chown", Account, server._folder.Path)).Succeeded();
        }

        return server;
    }

    private async Task FollowAsync(PostgreSql primary)
    {
        await File.AppendAllTextAsync(_folder["data/postgresql.auto.conf"], $"primary_conninfo = '{primary.Address}'\n");
        File.Copy(_folder["data/PG_VERSION"], _folder["data/standby.signal"]);
        if (Environment.IsPrivilegedProcess)
        {
            (await ProcessResult.RunAsync("chown", Account, _folder["data/standby.signal"])).Succeeded();
        }

        await ResumeAsync();
        await primary.UntilFollowedAsync();
    }

    private Task UntilFollowedAsync() => Loopback.UntilAsync(
        async () => await QueryAsync("SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'", "postgres") == "1",
        "the standby to catch up");

    private Task<ProcessResult> RunAsync(string program, params string[] arguments) => ProcessResult.RunAsync(
        new ProcessStartInfo($"{_programs}/{program}", [.. arguments, $"--pgdata={_folder["data"]}"])
        {
            UserName = Environment.IsPrivilegedProcess ? Account : "",
            WorkingDirectory = _folder.Path,
        });
}
