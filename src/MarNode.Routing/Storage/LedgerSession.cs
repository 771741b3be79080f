using System.Data;
using System.Data.Common;
using Dapper;

namespace MarNode.Routing.Storage;

/// <summary>
/// Runs SQL on either database. Rows are records with init properties, named like the columns without their underscores.
/// An enum is read from its name, but must be passed as text.
/// </summary>
internal sealed class LedgerSession(Database database, DbConnection connection, DbTransaction? transaction)
{
    static LedgerSession() => DefaultTypeMap.MatchNamesWithUnderscores = true;

    /// <summary>Ends a SELECT whose rows no other transaction may change meanwhile.</summary>
    public string ForUpdate => database.LocksRows ? "FOR UPDATE" : "";

    /// <summary>Like <see cref="ForUpdate"/>, but passes over the rows that another transaction holds.</summary>
    public string SkipLocked => database.LocksRows ? "FOR UPDATE SKIP LOCKED" : "";

    /// <summary>The value for the ID of a new series. SQLite by itself would give out that of an erased one again.</summary>
    public string NextSeriesId => database.LocksRows
        ? "DEFAULT"
        : "(SELECT max(erased_series_id, coalesce((SELECT max(id) FROM series), 0)) + 1 FROM upkeep)";

    /// <summary>Whether the transaction made work that idle loops, on any node, should hear of after the commit.</summary>
    public bool MadeWork { get; set; }

    public int Execute(string sql, object? parameters = null) => connection.Execute(sql, parameters, transaction);

    /// <summary>Inserts one row, and returns its ID.</summary>
    public long Insert(string sql, object parameters) => database.Insert(this, connection, sql, parameters);

    /// <summary>For a migration, which may have to read a whole ledger.</summary>
    public void ExecuteWithoutTimeLimit(string sql) => connection.Execute(sql, transaction: transaction, commandTimeout: 0);

    public List<T> Query<T>(string sql, object? parameters = null) => connection.Query<T>(sql, parameters, transaction).AsList();

    /// <summary>Rows one at a time, for a table that need not fit in memory.</summary>
    public IDataReader Stream(string sql) => connection.ExecuteReader(sql, transaction: transaction);

    /// <summary>The first row, or the default if there is none.</summary>
    public T? First<T>(string sql, object? parameters = null) => Query<T>(sql, parameters).FirstOrDefault();

    /// <summary>The database's clock, in milliseconds since 1970.</summary>
    public long Now() => First<long>("SELECT now_ms()");

    /// <summary>Keeps every other writer away from a series' instances and jobs. False if there is no such series.</summary>
    public bool LockSeries(long seriesId) =>
        Query<long>($"SELECT id FROM series WHERE id = @seriesId {ForUpdate}", new { seriesId }).Count > 0;

    /// <summary>Makes the transactions that may create a series of this UID take turns.</summary>
    public void LockSeriesUid(string uid)
    {
        if (database.LocksRows)
        {
            Execute("SELECT pg_advisory_xact_lock(hashtextextended(@uid, 0))", new { uid });
        }
    }

    /// <summary>Adds to a series' timeline, unless that has had the same entry lately. Returns whether it did.</summary>
    public bool AddEventOnce(string kind, long seriesId, string detail, string destination, long withinMs)
    {
        var known = First<long?>(
            """
            SELECT id FROM events
            WHERE series_id = @seriesId AND kind = @kind AND detail = @detail AND now_ms() - happened_at < @withinMs LIMIT 1
            """,
            new { seriesId, kind, detail = LedgerText.Clean(detail), withinMs });
        if (known is null)
        {
            AddEvent(kind, seriesId, detail, destination);
        }

        return known is null;
    }

    /// <summary>Adds to a series' timeline, or with an <paramref name="actor"/> also to the audit of actions.</summary>
    public void AddEvent(string kind, long? seriesId, string detail, string? destination = null, string? actor = null) => Execute(
        """
        INSERT INTO events (happened_at, kind, series_id, destination, actor, detail)
        VALUES (now_ms(), @kind, @seriesId, @destination, @actor, @detail)
        """,
        new { kind, seriesId, destination, actor, detail = LedgerText.Clean(detail) });
}
