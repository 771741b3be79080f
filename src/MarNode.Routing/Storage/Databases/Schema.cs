namespace MarNode.Routing.Storage;

/// <summary>
/// Applies the numbered scripts of the Migrations folder that a ledger has not seen. What the two databases cannot do in the
/// same words stands in NUMBER-DIALECT.sql, which runs before NUMBER.sql.
/// </summary>
internal static class Schema
{
    public const int Version = 5;

    public static void Migrate(Database database, LedgerSession session)
    {
        database.PrepareMigration(session);
        session.Execute("CREATE TABLE IF NOT EXISTS migrations (number INTEGER PRIMARY KEY, applied_at BIGINT NOT NULL)");
        var applied = session.First<int>("SELECT coalesce(max(number), 0) FROM migrations");
        if (applied > Version)
        {
            throw new InvalidOperationException(
                $"The ledger has schema {applied}, and this MarNode knows only {Version}. Run the newer release that wrote it.");
        }

        for (var number = applied + 1; number <= Version; number++)
        {
            var script = Read($"{number:000}-{database.Dialect}.sql") + Read($"{number:000}.sql");
            session.ExecuteWithoutTimeLimit(script.Replace("$id", database.IdColumn, StringComparison.Ordinal));
            session.Execute("INSERT INTO migrations VALUES (@number, now_ms())", new { number });
        }
    }

    private static string Read(string name)
    {
        using var script = typeof(Schema).Assembly.GetManifestResourceStream(typeof(Schema), $"Migrations.{name}");
        return script is null ? "" : new StreamReader(script).ReadToEnd();
    }
}
