using System.Text.Json.Nodes;

namespace MarNode.Tests.Dashboard;

internal static class JsonAnswers
{
    /// <summary>The value at a path such as <c>destinations/0/state</c>, as text.</summary>
    public static string? Text(this JsonNode node, string path) =>
        path.Split('/').Aggregate((JsonNode?)node, (parent, key) => parent is JsonArray list ? list.ElementAtOrDefault(int.Parse(key, null)) : parent?[key])?.ToString();

    /// <summary>The value at <paramref name="path"/> in each item of a list.</summary>
    public static string[] Each(this JsonNode? list, string path) => [.. list!.AsArray().Select(item => item!.Text(path) ?? "null")];
}
