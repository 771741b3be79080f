using System.Data.Common;
using Dapper;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>Reads a node's ledger for itself, rather than taking the node's word.</summary>
internal sealed class LedgerProbe(string dataDirectory, string? postgreSql = null)
{
    private const string OnPrimary = ";Target Session Attributes=primary;Host Recheck Seconds=0";

    /// <summary>Deliveries that are not done, parked ones included, and corrections and pulls that have not finished.</summary>
    public long Backlog => Count("""
        SELECT (SELECT count(*) FROM deliveries WHERE state IN ('Pending', 'Uncommitted', 'Parked')) + (SELECT count(*) FROM jobs WHERE finished_at IS NULL)
             + (SELECT count(*) FROM pulls WHERE finished_at IS NULL)
        """);

    /// <summary>Waits for as long as the backlog shrinks, since a full soak leaves a slow machine much to do.</summary>
    public async Task UntilEmptyAsync()
    {
        for (var least = long.MaxValue; least > 0;)
        {
            await Loopback.UntilAsync(ShrinksAsync, "an empty queue");

            async Task<bool> ShrinksAsync()
            {
                // Counting reads every delivery, which must not crowd out the node.
                await Task.Delay(200);
                var before = least;
                least = Math.Min(least, Backlog);
                return least < before;
            }
        }
    }

    public long Count(string sql)
    {
        using DbConnection connection = postgreSql is null
            ? new SqliteConnection($"Data Source={Path.Combine(dataDirectory, "ledger.db")};Mode=ReadWrite;Pooling=False")
            : new NpgsqlConnection($"{postgreSql};Pooling=False;GssEncryptionMode=Disable{(postgreSql.Contains(',') ? OnPrimary : "")}");
        return connection.ExecuteScalar<long>(sql, commandTimeout: 0);
    }
}
