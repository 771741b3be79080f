using System.Text.Json;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>
/// Carries a stopped node's SQLite ledger over to PostgreSQL, with its pending work. It can be repeated after any failure.
/// </summary>
public static class LedgerMove
{
    private const int RowsPerStatement = 200;

    private static readonly string[] Tables =
    [
        "spool", "series", "jobs", "instances", "deliveries", "destinations", "commitment_requests", "events", "pulls", "derived_series",
        "problems", "alerts", "sendings", "mar_series", "sessions", "audit", "erased_files",
    ];

    /// <summary>Returns the number of series, and of deliveries and jobs that are still to be done.</summary>
    public static async Task<(long Series, long Deliveries, long Jobs)> RunAsync(MarNodeSettings settings)
    {
        var connectionString = settings.PostgreSql ?? throw new ConfigurationException(
            "MarNode:PostgreSql is missing. Set it to the database that is to take the ledger.");
        var directory = new DataDirectory(settings.DataDirectory);
        if (!File.Exists(directory.SqliteFile))
        {
            throw new FileNotFoundException($"There is no SQLite ledger in {directory.Root}, so there is nothing to move.");
        }

        using var exclusive = directory.LockSqlite();
        await using var target = new Ledger(new PostgreSqlDatabase(connectionString));
        await using (var source = new Ledger(new SqliteDatabase(directory.SqliteFile, TimeProvider.System)))
        {
            await source.MigrateAsync(session => SpoolIdentity.Check(session, directory));
            await target.MigrateAsync(to => source.Read(from => Copy(from, to)));
        }

        File.Move(directory.SqliteFile, directory.SqliteFile + ".moved", overwrite: true);
        StableStorage.SyncFolder(directory.Root);
        return await target.ReadAsync(session => session.First<(long, long, long)>(
            $"""
            SELECT (SELECT count(*) FROM series), (SELECT count(*) FROM deliveries WHERE state IN {Transitions.Open}),
                   (SELECT count(*) FROM jobs WHERE finished_at IS NULL)
            """));
    }

    /// <summary>False if it was done before.</summary>
    private static bool Copy(LedgerSession from, LedgerSession to)
    {
        if (to.First<string>("SELECT id FROM spool") is { } spool)
        {
            // A move that was cut short between its commit and the renaming left an exact copy.
            const string fingerprint = "SELECT (SELECT count(*) FROM instances), (SELECT count(*) FROM deliveries), (SELECT count(*) FROM events)";
            if (spool != from.First<string>("SELECT id FROM spool") || from.First<(long, long, long)>(fingerprint) != to.First<(long, long, long)>(fingerprint))
            {
                throw new InvalidOperationException(
                    "The PostgreSQL database holds another ledger already. Name an empty one in PostgreSql.");
            }

            return false;
        }

        foreach (var table in Tables)
        {
            CopyTable(from, to, table);
        }

        Claims.ExpireAll(to);
        to.Execute($"ANALYZE {string.Join(", ", Tables)}");
        return true;
    }

    private static void CopyTable(LedgerSession from, LedgerSession to, string table)
    {
        using var reader = from.Stream($"SELECT * FROM {table}");
        var columns = Enumerable.Range(0, reader.FieldCount).Select(reader.GetName).ToList();
        foreach (var rows in Rows().Chunk(RowsPerStatement))
        {
            to.Execute(
                $"INSERT INTO {table} SELECT * FROM json_populate_recordset(NULL::{table}, @json::json)",
                new { json = JsonSerializer.Serialize(rows) });
        }

        if (table != "spool" && columns.Contains("id"))
        {
            to.Execute($"SELECT setval(pg_get_serial_sequence('{table}', 'id'), coalesce(max(id), 0) + 1, false) FROM {table}");
        }

        IEnumerable<Dictionary<string, object?>> Rows()
        {
            while (reader.Read())
            {
                yield return columns.Index().ToDictionary(
                    column => column.Item, column => reader.IsDBNull(column.Index) ? null : reader.GetValue(column.Index));
            }
        }
    }
}
