using MarNode.Dicom;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Runtime;

/// <summary>This node's row in the ledger, and what is left of the nodes that died.</summary>
internal sealed class Membership(NodeContext node)
{
    private const long DeadNodeShownMs = 86_400_000;

    private long _startedAt;

    /// <summary>Migrates the ledger, refuses a wrong spool, and takes back what the last run had claimed.</summary>
    public async Task JoinAsync()
    {
        var directory = node.Spool.Directory;
        await node.Ledger.MigrateAsync(session =>
        {
            SpoolIdentity.Check(session, directory);
            if (!node.Ledger.IsShared)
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
            PrivateFiles.CreateFolder(node.Spool.WorkFolder);
            Renew(session);
        });
        await RenewAsync();
    }

    public async Task RenewAsync()
    {
        // When the database has been away, every row has expired, and only the age of its folder shows that a node lives.
        Directory.SetLastWriteTimeUtc(PrivateFiles.CreateFolder(node.Spool.WorkFolder), DateTime.UtcNow);
        var settled = node.Ledger.IsShared ? DateTime.UtcNow.AddMinutes(-1) : DateTime.MaxValue;
        var folders = new DirectoryInfo(node.Spool.Directory.Work).GetDirectories()
            .Where(folder => folder.LastWriteTimeUtc < settled).ToList();
        var alive = await node.Ledger.WriteLazilyAsync(session =>
        {
            Renew(session);
            session.Execute(
                "DELETE FROM nodes WHERE expires_at < now_ms() AND (name = @Name OR expires_at < now_ms() - @DeadNodeShownMs)",
                new { node.Name, DeadNodeShownMs });
            return session.Query<string>("SELECT id FROM nodes WHERE expires_at > now_ms() - @LeaseMs", new { node.LeaseMs });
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
            await node.Ledger.WriteLazilyAsync(session => session.Execute("DELETE FROM nodes WHERE id = @Id", new { node.Id }));
            Spool.Discard(node.Spool.WorkFolder);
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
                node.Id,
                node.Name,
                node.LeaseMs,
                node.Settings.Workers,
                startedAt = _startedAt,
                roles = string.Join(", ", node.Settings.Node.Roles.Distinct()),
                version = DicomImplementation.Version,
            });
    }
}
