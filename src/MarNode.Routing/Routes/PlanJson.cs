using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace MarNode.Routing.Routes;

/// <summary>The JSON of a route or a part of one. Each arrival compares several with the ledger's, so each is written once.</summary>
/// <remarks>The generated reader sets a property that the JSON lacks to null, so one with another default must catch that.</remarks>
[JsonSerializable(typeof(Route))]
internal sealed partial class PlanJson : JsonSerializerContext
{
    private static readonly ConditionalWeakTable<object, string> Written = [];

    public static string Of<T>(T value)
        where T : class => Written.GetValue(value, key => JsonSerializer.Serialize(key, typeof(T), Default));

    public static T Read<T>(string json) => (T)JsonSerializer.Deserialize(json, typeof(T), Default)!;
}
