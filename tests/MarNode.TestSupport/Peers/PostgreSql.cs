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

    public static async Task<PostgreSql> StartAsync()
    {
        const string versions = "/usr/lib/postgresql";
        var programs = (Directory.Exists(versions) ? Directory.GetDirectories(versions) : []).Select(version => Path.Combine(version, "bin")).Order().LastOrDefault(bin => File.Exists($"{bin}/initdb"));
        Require.That(programs is not null, "PostgreSQL is not installed (Debian package postgresql).");
        var server = new PostgreSql(programs!);
        if (Environment.IsPrivilegedProcess)
        {
            (await ProcessResult.RunAsync("chown", Account, server._folder.Path)).Succeeded();
        }

        (await server.RunAsync("initdb", "--no-sync", "--auth=trust", "--username=marnode", "--encoding=UTF8", "--locale=C")).Succeeded();
        await server.ResumeAsync();
        return server;
    }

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

    private Task<ProcessResult> RunAsync(string program, params string[] arguments) => ProcessResult.RunAsync(
        new ProcessStartInfo($"{_programs}/{program}", [.. arguments, $"--pgdata={_folder["data"]}"])
        {
            UserName = Environment.IsPrivilegedProcess ? Account : "",
            WorkingDirectory = _folder.Path,
        });
}
