using System.Reflection;
using Xunit.Sdk;

namespace MarNode.Routing.Tests.Rig;

public enum LedgerKind
{
    Sqlite,
    PostgreSql,
}

/// <summary>Runs a theory once on each database.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OnBothLedgersAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => Enum.GetValues<LedgerKind>().Select(kind => new object[] { kind });
}

/// <summary>A PostgreSQL server for the tests of one class, started by the first that needs it.</summary>
public sealed class Databases : IAsyncLifetime
{
    private PostgreSql? _server;

    public async Task<PostgreSql> ServerAsync() => _server ??= await PostgreSql.StartAsync();

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await (_server?.DisposeAsync() ?? ValueTask.CompletedTask);
}
