using System.Data.Common;
using System.Net.Sockets;

namespace MarNode.Routing.Storage;

/// <summary>
/// Runs transactions on the node's database. Writes that queue up behind SQLite's one writer share a commit, and so one sync;
/// PostgreSQL groups commits by itself. A change may be run more than once, so it must touch nothing but the session.
/// </summary>
internal sealed class Ledger : IAsyncDisposable
{
    private const int ConcurrentWriters = 6;
    private const int MaxGroup = 64;

    private readonly Database _database;
    private readonly Queue<Write> _queue = [];
    private int _writers;

    public Ledger(Database database)
    {
        _database = database;
        database.Listen(WorkArrived);
    }

    /// <summary>Whether other nodes may be using this ledger.</summary>
    public bool IsShared => _database.LocksRows;

    public Signal WorkArrived { get; } = new();

    /// <summary>Returns once the change is on stable storage.</summary>
    /// <exception cref="LedgerException">The database is unavailable.</exception>
    public Task<T> WriteAsync<T>(Func<LedgerSession, T> change) => EnqueueAsync(change, synced: true);

    public Task WriteAsync(Action<LedgerSession> change) => WriteAsync(Returning(change));

    /// <summary>For a change whose loss in a power cut only repeats work, such as a claim or the mark of a delivery.</summary>
    public Task<T> WriteLazilyAsync<T>(Func<LedgerSession, T> change) => EnqueueAsync(change, synced: false);

    public Task WriteLazilyAsync(Action<LedgerSession> change) => WriteLazilyAsync(Returning(change));

    /// <summary>Runs beside the writers, and never holds them up.</summary>
    /// <exception cref="LedgerException">The database is unavailable.</exception>
    public Task<T> ReadAsync<T>(Func<LedgerSession, T> query) => Task.Run(() => Read(query));

    /// <inheritdoc cref="ReadAsync"/>
    public T Read<T>(Func<LedgerSession, T> query)
    {
        try
        {
            using var connection = _database.Open();
            return query(new LedgerSession(_database, connection, transaction: null));
        }
        catch (Exception exception) when (IsDatabaseFailure(exception))
        {
            throw new LedgerException(exception, mayHaveCommitted: false);
        }
    }

    /// <summary>
    /// Makes a write that leaves nothing behind. Once it is on stable storage, so is every change that came before it.
    /// </summary>
    /// <exception cref="LedgerException">The database takes no writes.</exception>
    public Task ProbeAsync() =>
        WriteAsync(session => session.Execute("INSERT INTO spool VALUES ('probe'); DELETE FROM spool WHERE id = 'probe'"));

    /// <summary>Clears the database's files of the rows that were deleted. Writers wait meanwhile. False if there was nothing to do.</summary>
    /// <exception cref="LedgerException">The database is unavailable.</exception>
    public async Task<bool> ScrubAsync()
    {
        var residue = await ReadAsync(Upkeep.ReadResidue);
        if (residue != Residue.None)
        {
            await TryScrubAsync(residue);
        }

        return residue != Residue.None;
    }

    /// <summary>The same, at once. False if it is left to <see cref="ScrubAsync"/>.</summary>
    public async Task<bool> TryScrubErasureAsync()
    {
        try
        {
            return await TryScrubAsync(await ReadAsync(Upkeep.ReadResidue) == Residue.Anywhere ? Residue.Anywhere : Residue.OfErasure);
        }
        catch (LedgerException)
        {
            return false;
        }
    }

    public bool MayPass(LedgerException failure) => _database.MayPass(failure.InnerException);

    /// <summary>Brings the schema up to date and runs <paramref name="check"/>, while no other node does either.</summary>
    public Task MigrateAsync(Action<LedgerSession> check) => WriteAsync(session =>
    {
        Schema.Migrate(_database, session);
        check(session);
    });

    public async ValueTask DisposeAsync()
    {
        while (Volatile.Read(ref _writers) > 0)
        {
            await Task.Delay(10);
        }

        await _database.DisposeAsync();
    }

    public static bool IsDatabaseFailure(Exception exception) => exception is DbException or SocketException or TimeoutException;

    private static Func<LedgerSession, bool> Returning(Action<LedgerSession> change) => session =>
    {
        change(session);
        return true;
    };

    private async Task<bool> TryScrubAsync(Residue residue)
    {
        if (residue != Residue.Anywhere)
        {
            await WriteLazilyAsync(_database.ScrubTables);
        }

        var isClear = await ReadAsync(_ => _database.ScrubFiles(residue));
        await WriteLazilyAsync(isClear ? Upkeep.NoteScrubbed : Upkeep.NoteDeletion);
        return isClear;
    }

    /// <summary>
    /// A caller that finds a writer free becomes it, which saves a lone sender two changes of thread for each object.
    /// </summary>
    private async Task<T> EnqueueAsync<T>(Func<LedgerSession, T> change, bool synced)
    {
        var write = new Write(session => change(session), synced);
        bool isWriter;
        lock (_queue)
        {
            isWriter = _writers < (_database.LocksRows ? ConcurrentWriters : 1);
            if (isWriter)
            {
                _writers++;
            }
            else
            {
                _queue.Enqueue(write);
            }
        }

        if (isWriter)
        {
            CommitAndHandOver([write]);
        }

        return (T)(await write.Done.Task)!;
    }

    private void CommitAndHandOver(List<Write> group)
    {
        Commit(group, isRetry: false);
        lock (_queue)
        {
            List<Write> next = [];
            while (next.Count < (_database.LocksRows ? 1 : MaxGroup) && _queue.TryDequeue(out var write))
            {
                next.Add(write);
            }

            if (next.Count == 0)
            {
                _writers--;
            }
            else
            {
                ThreadPool.QueueUserWorkItem(CommitAndHandOver, next, preferLocal: false);
            }
        }
    }

    private void Commit(List<Write> group, bool isRetry)
    {
        var (connected, committing) = (false, false);
        try
        {
            var writer = _database.OpenWriter();
            connected = true;
            LedgerSession session;
            List<object?> results;
            try
            {
                using var transaction = _database.Begin(writer, group.Exists(write => write.Synced));
                session = new LedgerSession(_database, writer, transaction);
                results = group.ConvertAll(write => write.Change(session));
                committing = true;
                _database.Commit(writer, transaction);
            }
            catch (Exception exception)
            {
                writer.Dispose();
                _database.Failed(exception);
                throw;
            }

            _database.Return(writer);
            foreach (var (write, result) in group.Zip(results))
            {
                write.Done.SetResult(result);
            }

            if (session.MadeWork)
            {
                WorkArrived.Raise();
                _database.Announce();
            }
        }
        catch (Exception exception) when (connected && !committing && !isRetry && (group.Count > 1 || exception is DbException { IsTransient: true }))
        {
            // One bad change must not fail its neighbours. A deadlock, or a connection that died in the pool, needs only another try.
            group.ForEach(write => Commit([write], isRetry: true));
        }
        catch (Exception exception)
        {
            var failure = committing || IsDatabaseFailure(exception) ? new LedgerException(exception, committing) : exception;
            group.ForEach(write => write.Done.TrySetException(failure));
        }
    }

    private sealed record Write(Func<LedgerSession, object?> Change, bool Synced)
    {
        public TaskCompletionSource<object?> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
