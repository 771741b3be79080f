using System.Text;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>
/// Ties a ledger to one spool. With any other, it would list objects that are not there, and miss those that are.
/// </summary>
internal static class SpoolIdentity
{
    public static void Check(LedgerSession session, DataDirectory directory)
    {
        var inSpool = Read(directory);
        var inLedger = session.First<string>("SELECT id FROM spool");
        if (inLedger is null && directory.HoldsObjects)
        {
            throw new InvalidOperationException(
                $"The spool in {directory.Root} holds objects, but the ledger is new. Restore its ledger or its PostgreSql setting; "
                + "or choose another DataDirectory and pass the objects on with 'marnode send'.");
        }

        if (inLedger is null)
        {
            session.Execute("INSERT INTO spool VALUES (@id)", new { id = Stamp(directory, Guid.NewGuid().ToString("N")) });
        }
        else if (inLedger != inSpool)
        {
            throw DifferentSpool(directory);
        }
    }

    public static InvalidOperationException DifferentSpool(DataDirectory directory) => new(
        $"The ledger belongs to a different spool than the one in {directory.Root}. All nodes on one database must have the same shared volume as DataDirectory.");

    public static string? Read(DataDirectory directory) =>
        File.Exists(directory.IdentityFile) ? File.ReadAllText(directory.IdentityFile).Trim() : null;

    public static string Stamp(DataDirectory directory, string id)
    {
        using var file = PrivateFiles.Open(directory.IdentityFile, FileMode.Create);
        file.Write(Encoding.ASCII.GetBytes(id + '\n'));
        StableStorage.Sync(file.SafeFileHandle);
        StableStorage.SyncFolder(directory.Root);
        return id;
    }
}
