using System.Data.Common;

namespace MarNode.Routing.Storage;

/// <summary>All that differs between SQLite and PostgreSQL.</summary>
internal abstract class Database : IAsyncDisposable
{
    /// <summary>
    /// Whether transactions run side by side, on any number of nodes. Otherwise one writer has the whole database.
    /// </summary>
    public abstract bool LocksRows { get; }

    /// <summary>The name in the migration scripts that are for this database alone.</summary>
    public abstract string Dialect { get; }

    /// <summary>The column definition of a generated primary key.</summary>
    public abstract string IdColumn { get; }

    /// <summary>A pooled connection on which <c>now_ms()</c> gives the time.</summary>
    public abstract DbConnection Open();

    /// <summary>
    /// The same, for transactions. It is disposed of after a failure, and otherwise goes to <see cref="Return"/>.
    /// </summary>
    public virtual DbConnection OpenWriter() => Open();

    public virtual void Return(DbConnection writer) => writer.Dispose();

    /// <param name="writer">A connection from <see cref="OpenWriter"/>.</param>
    /// <param name="synced">Whether the commit waits for stable storage.</param>
    public abstract DbTransaction Begin(DbConnection writer, bool synced);

    /// <inheritdoc cref="LedgerSession.Insert"/>
    public virtual long Insert(LedgerSession session, DbConnection writer, string sql, object parameters) =>
        session.First<long>($"{sql} RETURNING id", parameters);

    /// <summary>Throws unless the commit is as durable as <see cref="Begin"/> was asked for.</summary>
    public virtual void Commit(DbConnection writer, DbTransaction transaction) => transaction.Commit();

    /// <summary>Hears of a transaction's failure, after which the pooled connections may be of no more use.</summary>
    public virtual void Failed(Exception failure)
    {
    }

    /// <summary>Whether the failure may pass by itself, as when the server is still starting.</summary>
    public virtual bool MayPass(Exception? failure) => failure is DbException { IsTransient: true };

    /// <summary>Makes nodes that start together take turns, until the transaction ends.</summary>
    public virtual void PrepareMigration(LedgerSession session)
    {
    }

    /// <summary>
    /// Clears the files of what deleted rows held, as far as a client can. The first step runs in a transaction, and the second after it.
    /// </summary>
    public virtual void ScrubTables(LedgerSession session)
    {
    }

    /// <summary>False if it must wait for a quieter moment.</summary>
    public virtual bool ScrubFiles(Residue residue) => true;

    /// <summary>Raises <paramref name="signal"/> whenever another node announces work.</summary>
    public virtual void Listen(Signal signal)
    {
    }

    /// <summary>Tells the other nodes that there is work, without waiting for them.</summary>
    public virtual void Announce()
    {
    }

    public abstract ValueTask DisposeAsync();
}
