using System.Runtime.CompilerServices;
using System.Text.Json;

namespace MarNode.Routing.Routes;

/// <summary>The JSON of a route or a part of one. Each arrival compares several with the ledger's, so each is written once.</summary>
internal static class PlanJson
{
    private static readonly ConditionalWeakTable<object, string> Written = [];

    public static string Of<T>(T value)
        where T : class => Written.GetValue(value, key => JsonSerializer.Serialize((T)key));
}
