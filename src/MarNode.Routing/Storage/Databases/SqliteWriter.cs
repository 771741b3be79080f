using System.Data;
using Microsoft.Data.Sqlite;

namespace MarNode.Routing.Storage;

/// <summary>
/// A connection that is kept open and compiles each statement once. Compiling costs a received object more than running
/// does.
/// </summary>
internal sealed class SqliteWriter(string connectionString) : SqliteConnection(connectionString)
{
    /// <summary>Far more than the node has, so that only statements with changing texts can fill it.</summary>
    private const int MaxCompiled = 256;

    private const string Setup = "PRAGMA journal_mode = WAL; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; ";

    private readonly Dictionary<string, SqliteCommand> _compiled = [];
    private bool? _synced;

    /// <summary>
    /// In WAL mode a commit that is not synced can be lost with the power, but never torn, and the next synced one saves it
    /// too.
    /// </summary>
    public SqliteTransaction Begin(bool synced)
    {
        if (_compiled.Count > MaxCompiled)
        {
            _compiled.Values.ToList().ForEach(command => command.Dispose());
            _compiled.Clear();
        }

        if (synced != _synced)
        {
            // These take effect as they are compiled, so they are never kept.
            using var pragma = base.CreateCommand();
            pragma.CommandText = $"{(_synced is null ? Setup : "")}PRAGMA synchronous = {(synced ? "FULL" : "NORMAL")}";
            pragma.ExecuteNonQuery();
            _synced = synced;
        }

        return BeginTransaction();
    }

    public override SqliteCommand CreateCommand() =>
        new WriterCommand(this) { Connection = this, Transaction = Transaction };

    private SqliteCommand Compiled(string sql)
    {
        if (!_compiled.TryGetValue(sql, out var command))
        {
            command = _compiled[sql] = base.CreateCommand();
            command.CommandText = sql;
        }

        return command;
    }

    /// <summary>Collects a text and its parameters, and hands them to the compiled command.</summary>
    private sealed class WriterCommand(SqliteWriter writer) : SqliteCommand
    {
        public override SqliteDataReader ExecuteReader(CommandBehavior behavior)
        {
            var command = writer.Compiled(CommandText);
            command.Transaction = Transaction;
            command.Parameters.Clear();
            command.Parameters.AddRange(Parameters.Cast<SqliteParameter>());
            return command.ExecuteReader(behavior);
        }
    }
}
