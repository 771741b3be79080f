using System.Data;
using System.Diagnostics.CodeAnalysis;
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

    /// <summary>An object changes a dozen pages, which are logged whole, so a new ledger gets small ones.</summary>
    private const string Setup = "PRAGMA page_size = 2048; PRAGMA journal_mode = WAL; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; ";

    private readonly Dictionary<string, SqliteCommand> _compiled = [];
    private WriterCommand? _command;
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

    /// <summary>Always the same one, which is free again once it has been executed.</summary>
    public override SqliteCommand CreateCommand()
    {
        _command ??= new WriterCommand(this) { Connection = this };
        _command.Parameters.Clear();
        _command.Transaction = Transaction;
        return _command;
    }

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
            for (var i = 0; i < Parameters.Count; i++)
            {
                // A bare name would be looked up with each of SQLite's prefixes.
                command.Parameters.Add(Parameters[i]).ParameterName = $"@{Parameters[i].ParameterName}";
            }

            return command.ExecuteReader(behavior);
        }

        [SuppressMessage("Usage", "CA2215", Justification = "It compiles nothing, and serves as long as its connection.")]
        protected override void Dispose(bool disposing)
        {
        }
    }
}
