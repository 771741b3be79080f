using System.Collections.Concurrent;
using CsCheck;
using Npgsql;
using Xunit.Abstractions;

namespace MarNode.Routing.Tests.Model;

/// <summary>
/// Random sequences against a real node, held to the promises in <see cref="Invariants"/>. MARNODE_SEQUENCES sets how many, and
/// MARNODE_SEQUENCE plays the one whose seed a failure has named.
/// </summary>
public sealed class ModelTests(Databases databases, ITestOutputHelper output) : IClassFixture<Databases>
{
    private const int Players = 4;

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, 150)]
    [InlineData(LedgerKind.PostgreSql, 30)]
    public async Task The_nodes_word_is_true_whatever_happens(LedgerKind kind, int sequences)
    {
        var server = kind == LedgerKind.Sqlite ? null : await databases.ServerAsync();
        var count = int.TryParse(Environment.GetEnvironmentVariable("MARNODE_SEQUENCES"), out var asked) ? asked : sequences;
        var seeds = new ConcurrentQueue<string>(Environment.GetEnvironmentVariable("MARNODE_SEQUENCE") is { } seed ? [seed] : Fuzz.Seeds(count));
        ConcurrentDictionary<string, int> covered = [];
        ConcurrentQueue<string> failures = [];

        await Task.WhenAll(Enumerable.Range(0, Players).Select(_ => Task.Run(PlayAllAsync)));

        output.WriteLine($"Of {count} sequences: {string.Join(", ", covered.OrderBy(entry => entry.Key).Select(entry => $"{entry.Value} {entry.Key}"))}");
        Assert.True(failures.IsEmpty, string.Join("\n\n", failures));

        async Task PlayAllAsync()
        {
            // Dapper compiles its queries anew for each connection string, so a player keeps its path and its database.
            using var folder = new TempFolder();
            var database = server is null ? null : await server.CreateDatabaseAsync();
            while (failures.IsEmpty && seeds.TryDequeue(out var next))
            {
                var steps = Step.Sequences.Single(_ => true, next);
                try
                {
                    await EmptyAsync(folder["data"], database);
                    await using var play = new Play(folder["data"], database);
                    (await play.RunAsync(steps)).ForEach(kind => covered.AddOrUpdate(kind, 1, (_, times) => times + 1));
                }
                catch (Exception exception)
                {
                    failures.Enqueue($"MARNODE_SEQUENCE={next}\n{string.Join('\n', steps.Select(step => $"{step}"))}\n{exception.Message}");
                }
            }
        }
    }

    private static async Task EmptyAsync(string dataDirectory, string? database)
    {
        Directory.CreateDirectory(dataDirectory).Delete(recursive: true);
        if (database is not null)
        {
            await using var source = NpgsqlDataSource.Create($"{database};GssEncryptionMode=Disable");
            await source.CreateCommand("DROP SCHEMA public CASCADE; CREATE SCHEMA public").ExecuteNonQueryAsync();
        }
    }
}
