namespace MarNode.Routing.Storage;

/// <summary>Applies the numbered scripts of the Migrations folder that a ledger has not seen.</summary>
internal static class Schema
{
    public static void Migrate(Database database, LedgerSession session)
    {
        var assembly = typeof(Schema).Assembly;
        var scripts = assembly.GetManifestResourceNames().Where(name => name.EndsWith(".sql", StringComparison.Ordinal)).Order(StringComparer.Ordinal).ToList();
        database.PrepareMigration(session);
        session.Execute("CREATE TABLE IF NOT EXISTS migrations (number INTEGER PRIMARY KEY, applied_at BIGINT NOT NULL)");
        var applied = session.First<int>("SELECT coalesce(max(number), 0) FROM migrations");
        if (applied > scripts.Count)
        {
            throw new InvalidOperationException($"The ledger has schema {applied}, and this MarNode knows only {scripts.Count}. Run the newer release that wrote it.");
        }

        for (var number = applied + 1; number <= scripts.Count; number++)
        {
            using var script = new StreamReader(assembly.GetManifestResourceStream(scripts[number - 1])!);
            session.Execute(script.ReadToEnd().Replace("$id", database.IdColumn, StringComparison.Ordinal));
            session.Execute("INSERT INTO migrations VALUES (@number, now_ms())", new { number });
        }
    }
}
