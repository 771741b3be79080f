using MarNode.Dicom;
using MarNode.Routing.Configuration;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Runtime;

/// <summary>This node's row in the ledger, and what is left of the nodes that died.</summary>
internal sealed class Membership(
    Ledger ledger, Spool spool, LiveSettings live, NodeIdentity identity, Leases leases, AuditTrail trail)
{
    private const long DeadNodeShownMs = 86_400_000;

    private long _startedAt;

    /// <summary>Migrates the ledger, refuses a wrong spool, and takes back what the last run had claimed.</summary>
    public async Task JoinAsync()
    {
        var directory = spool.Directory;
        await ledger.MigrateAsync(session =>
        {
            SpoolIdentity.Check(session, directory);
            SearchTexts.Upgrade(session);
            if (!ledger.IsShared)
            {
                session.Execute("DELETE FROM nodes");
                Claims.ExpireAll(session);
            }

            // A copy of the spool has the same identity, but not the folders of the nodes that started since.
            var running = session.Query<string>($"SELECT id FROM nodes WHERE expires_at > now_ms() {session.ForUpdate}");
            if (running.Exists(id => !Directory.Exists(Path.Combine(directory.Work, id))))
            {
                throw SpoolIdentity.DifferentSpool(directory);
            }

            _startedAt = session.Now();
            PrivateFiles.CreateFolder(spool.WorkFolder);
            Renew(session);
            trail.Add(session, new AuditEntry { Kind = AuditKind.Started, Actor = identity.Name, Detail = "The node started." });
        });
        await RenewAsync();
    }

    public async Task RenewAsync()
    {
        // When the database has been away, every row has expired, and only the age of its folder shows that a node lives.
        Directory.SetLastWriteTimeUtc(PrivateFiles.CreateFolder(spool.WorkFolder), DateTime.UtcNow);
        var settled = ledger.IsShared ? DateTime.UtcNow.AddMinutes(-1) : DateTime.MaxValue;
        var folders = new DirectoryInfo(spool.Directory.Work).GetDirectories()
            .Where(folder => folder.LastWriteTimeUtc < settled).ToList();
        var alive = await ledger.WriteLazilyAsync(session =>
        {
            Renew(session);
            session.Execute(
                "DELETE FROM nodes WHERE expires_at < now_ms() AND (name = @Name OR expires_at < now_ms() - @DeadNodeShownMs)",
                new { identity.Name, DeadNodeShownMs });
            return session.Query<string>("SELECT id FROM nodes WHERE expires_at > now_ms() - @LeaseMs", new { LeaseMs = leases.Ms });
        });
        foreach (var folder in folders.Where(folder => !alive.Contains(folder.Name)))
        {
            Spool.Discard(folder.FullName);
        }
    }

    public async Task LeaveAsync()
    {
        try
        {
            await ledger.WriteLazilyAsync(session =>
            {
                session.Execute("DELETE FROM nodes WHERE id = @Id", new { identity.Id });
                trail.Add(session, new AuditEntry { Kind = AuditKind.Stopped, Actor = identity.Name, Detail = "The node stopped." });
            });
            Spool.Discard(spool.WorkFolder);
        }
        catch (LedgerException)
        {
            // The row expires by itself, and the other nodes then remove the folder.
        }
    }

    private void Renew(LedgerSession session)
    {
        session.Execute(
            """
            INSERT INTO nodes (id, name, roles, version, workers, started_at, seen_at, expires_at)
            VALUES (@Id, @Name, @roles, @version, @Workers, @startedAt, now_ms(), now_ms() + @LeaseMs)
            ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at, expires_at = excluded.expires_at
            """,
            new
            {
                identity.Id,
                identity.Name,
                LeaseMs = leases.Ms,
                live.Current.Workers,
                startedAt = _startedAt,
                roles = string.Join(", ", live.Current.Node.Roles.Distinct()),
                version = DicomImplementation.Version,
            });
    }
}
