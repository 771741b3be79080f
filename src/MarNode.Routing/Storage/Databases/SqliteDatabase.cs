using System.Data.Common;
using Dapper;
using MarNode.Routing.Spooling;
using Microsoft.Data.Sqlite;

namespace MarNode.Routing.Storage;

internal sealed class SqliteDatabase : Database
{
    private const long QuickVacuumBytes = 256 << 20;

    private static readonly TimeSpan ReadersPatience = TimeSpan.FromSeconds(10);

    private readonly string _connectionString;
    private readonly TimeProvider _clock;
    private DbConnection? _idleWriter;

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

    public override string Dialect => "sqlite";

    public override string IdColumn => "INTEGER PRIMARY KEY";

    public override DbConnection Open() => Open(new SqliteConnection(_connectionString));

    public override DbConnection OpenWriter() =>
        Interlocked.Exchange(ref _idleWriter, null) ?? Open(new SqliteWriter($"{_connectionString};Pooling=False"));

    public override void Return(DbConnection writer) => Interlocked.Exchange(ref _idleWriter, writer)?.Dispose();

    public override DbTransaction Begin(DbConnection writer, bool synced) => ((SqliteWriter)writer).Begin(synced);

    /// <summary>RETURNING would build a temporary table for each row.</summary>
    public override long Insert(LedgerSession session, DbConnection writer, string sql, object parameters)
    {
        session.Execute(sql, parameters);
        return SQLitePCL.raw.sqlite3_last_insert_rowid(((SqliteConnection)writer).Handle);
    }

    /// <summary>
    /// The writer overwrites what it deletes, but a row that has moved between pages leaves copies in their free space. Those go when
    /// the tables that describe patients are written anew.
    /// </summary>
    public override void ScrubTables(LedgerSession session)
    {
        foreach (var table in new[] { "series", "pulls" })
        {
            session.Execute($"CREATE TEMP TABLE kept AS SELECT * FROM {table}");
            session.Execute($"DELETE FROM {table}; INSERT INTO {table} SELECT * FROM kept");
            session.Execute("DROP TABLE kept");
        }
    }

    /// <summary>
    /// The log holds the pages as they were before. A destination may have quoted a name, which then stood in other tables too, so
    /// after an erasure the whole file is written anew, unless senders would wait long for that.
    /// </summary>
    public override bool ScrubFiles(Residue residue)
    {
        using var connection = Open();
        if (residue == Residue.Anywhere || (residue == Residue.OfErasure && new FileInfo(connection.DataSource).Length < QuickVacuumBytes))
        {
            connection.Execute("PRAGMA secure_delete = ON; VACUUM", commandTimeout: 0);
        }

        return SpinWait.SpinUntil(
            () => !connection.QueryFirst<bool>("PRAGMA wal_checkpoint(TRUNCATE)"),
            residue == Residue.OfErasure ? ReadersPatience : TimeSpan.Zero);
    }

    public override ValueTask DisposeAsync()
    {
        using var connection = new SqliteConnection(_connectionString);
        SqliteConnection.ClearPool(connection);
        Interlocked.Exchange(ref _idleWriter, null)?.Dispose();
        return ValueTask.CompletedTask;
    }

    private SqliteConnection Open(SqliteConnection connection)
    {
        // As on PostgreSQL, the time holds for a whole statement.
        connection.CreateFunction("now_ms", () => _clock.GetUtcNow().ToUnixTimeMilliseconds(), isDeterministic: true);
        connection.Open();
        return connection;
    }
}
