using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Storage;

/// <summary>
/// An SQLite ledger in the schema that it was stored with. A backup is never converted, so that it can undo an upgrade: what runs here
/// must suit every schema.
/// </summary>
internal static class StoredLedger
{
    public static Ledger Open(string path) => new(new SqliteDatabase(path, TimeProvider.System));

    public static void RequireSqlite(MarNodeSettings settings, string tool)
    {
        if (settings.PostgreSql is not null)
        {
            throw new ConfigurationException(
                $"The ledger is in PostgreSQL, so use its own {tool}. The folder spool and the file spool.id in {settings.DataDirectory} "
                + "belong to the same backup, and are copied after the dump.");
        }
    }

    public static int SchemaOf(LedgerSession session) => session.First<int>("SELECT max(number) FROM migrations");

    /// <summary>Whole series, since a correction or a review needs all of one, as does a slice that comes late.</summary>
    public static List<string> FilesOfUnfinishedWork(LedgerSession session, bool originalsOnly = false) => session.Query<string>(
        $"""
        SELECT DISTINCT file FROM instances
        WHERE file IS NOT NULL {(originalsOnly ? "AND job_id IS NULL" : "")} AND series_id IN ({UnfinishedSeries(session)})
        """);

    public static string UnfinishedSeries(LedgerSession session) => $"""
        SELECT series_id FROM deliveries WHERE state IN {Transitions.Open}
        UNION SELECT series_id FROM jobs WHERE finished_at IS NULL {(SchemaOf(session) >= 3 ? "OR review = 'Held'" : "")}
        UNION SELECT id FROM series WHERE state = 'Failed'
        """;
}
