using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Api;

/// <summary>The configuration in force, with its defaults filled in and its secrets hidden.</summary>
public sealed record ConfigurationView(string? File, string? Error, IReadOnlyList<string> AwaitingRestart, IReadOnlyList<string> Routes, JsonObject Settings)
{
    private static readonly JsonSerializerOptions WithoutSecrets = new()
    {
        Converters = { new JsonStringEnumConverter() },
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(HideSecrets),
    };

    public static ConfigurationView Of(LiveSettings live) =>
        new(live.File?.FullPath, live.ReloadError, live.AwaitingRestart, [.. live.DescribeRoutes()], JsonSerializer.SerializeToNode(live.Current, WithoutSecrets)!.AsObject());

    private static void HideSecrets(JsonTypeInfo type)
    {
        foreach (var property in type.Properties.Where(property => property.AttributeProvider?.IsDefined(typeof(SecretAttribute), inherit: false) == true))
        {
            var read = property.Get!;
            property.Get = owner => read(owner) is null ? null : "(hidden)";
        }
    }
}
