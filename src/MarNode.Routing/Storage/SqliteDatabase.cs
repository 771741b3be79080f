using System.Data.Common;
using Dapper;
using MarNode.Routing.Spooling;
using Microsoft.Data.Sqlite;

namespace MarNode.Routing.Storage;

internal sealed class SqliteDatabase : Database
{
    private readonly string _connectionString;
    private readonly TimeProvider _clock;

    public SqliteDatabase(string path, TimeProvider clock)
    {
        _connectionString = new SqliteConnectionStringBuilder { DataSource = path }.ToString();
        _clock = clock;
        if (!File.Exists(path))
        {
            // SQLite gives its log files the permissions of this one.
            PrivateFiles.Open(path, FileMode.CreateNew).Dispose();
        }
    }

    public override bool LocksRows => false;

    public override string IdColumn => "INTEGER PRIMARY KEY";

    public override DbConnection Open()
    {
        var connection = new SqliteConnection(_connectionString);
        connection.CreateFunction("now_ms", () => _clock.GetUtcNow().ToUnixTimeMilliseconds());
        connection.Open();
        return connection;
    }

    /// <summary>In WAL mode a commit that is not synced can be lost with the power, but never torn, and the next synced one saves it too.</summary>
    public override DbTransaction Begin(DbConnection connection, bool synced)
    {
        connection.Execute(synced ? "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
        return connection.BeginTransaction();
    }

    public override ValueTask DisposeAsync()
    {
        using var connection = new SqliteConnection(_connectionString);
        SqliteConnection.ClearPool(connection);
        return ValueTask.CompletedTask;
    }
}
