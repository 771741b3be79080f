using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using MarNode.Routing.Settings;

namespace MarNode.Tests.Config;

/// <summary>The JSON schema that the settings in the code stand for, with the descriptions in the manual's tables.</summary>
internal sealed partial class SettingsSchema
{
    private static readonly JsonSerializerOptions EnumsByName = new() { Converters = { new JsonStringEnumConverter() } };

    private readonly ILookup<string, string> _manual = Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md").Order(StringComparer.Ordinal)
        .SelectMany(page => SettingRow().Matches(File.ReadAllText(page)))
        .ToLookup(row => row.Groups[1].Value, row => row.Groups[2].Value.Replace("`", "").Replace("; see below", ""));

    public SettingsSchema()
    {
        var settings = Of(typeof(MarNodeSettings), "");
        settings["required"] = new JsonArray("Destinations", "Routes");
        Root = new JsonObject
        {
            ["$schema"] = "http://json-schema.org/draft-07/schema#",
            ["title"] = "MarNode configuration",
            ["type"] = "object",
            ["properties"] = new JsonObject { ["$schema"] = new JsonObject { ["type"] = "string" }, ["MarNode"] = settings },
            ["required"] = new JsonArray("MarNode"),
            ["additionalProperties"] = false,
        };
    }

    public JsonObject Root { get; }

    /// <summary>The settings that no table of the manual lists.</summary>
    public List<string> Undescribed { get; } = [];

    private static bool IsSection(Type type) => type.IsClass && type.Namespace == typeof(MarNodeSettings).Namespace;

    private JsonObject Of(Type type, string path) => (Nullable.GetUnderlyingType(type) ?? type) switch
    {
        var text when text == typeof(string) => new() { ["type"] = path.EndsWith("Match:*:*", StringComparison.Ordinal) || path.EndsWith("Options:*", StringComparison.Ordinal) ? new JsonArray("string", "number", "boolean") : "string" },
        var flag when flag == typeof(bool) => new() { ["type"] = "boolean" },
        var whole when whole == typeof(int) => new() { ["type"] = "integer" },
        var number when number == typeof(double) => new() { ["type"] = "number" },
        { IsEnum: true } choice => new() { ["enum"] = JsonSerializer.SerializeToNode(Enum.GetNames(choice)) },
        // A list of one may be written as its item.
        { GenericTypeArguments: [var item] } when !IsSection(item) => new() { ["anyOf"] = new JsonArray(new JsonObject { ["type"] = "array", ["items"] = Of(item, $"{path}:*") }, Of(item, $"{path}:*")) },
        { GenericTypeArguments: [var item] } => new() { ["type"] = "array", ["items"] = Of(item, $"{path}:*") },
        { GenericTypeArguments: [_, var value] } => new() { ["type"] = "object", ["additionalProperties"] = Of(value, $"{path}:*") },
        var section => Section(section, path),
    };

    private JsonObject Section(Type type, string path)
    {
        var (defaults, properties, required) = (Activator.CreateInstance(type), new JsonObject(), new JsonArray());
        foreach (var property in type.GetProperties().Where(property => property.CanWrite))
        {
            var (name, value) = ($"{path}:{property.Name}".TrimStart(':'), property.GetValue(defaults));
            var schema = properties[property.Name] = Of(property.PropertyType, name);
            var rules = property.GetCustomAttributes<ValidationAttribute>().ToList();
            if (rules.Exists(rule => !rule.IsValid(value)) || property.IsDefined(typeof(ExplicitAttribute)))
            {
                required.Add(property.Name);
            }
            else if (value is ValueType or string && name != nameof(MarNodeSettings.Workers))
            {
                schema["default"] = JsonSerializer.SerializeToNode(value, EnumsByName);
            }

            foreach (var range in rules.OfType<RangeAttribute>())
            {
                (schema["minimum"], schema["maximum"]) = (JsonSerializer.SerializeToNode(range.Minimum), JsonSerializer.SerializeToNode(range.Maximum));
            }

            if (rules.OfType<AeTitleAttribute>().Any())
            {
                schema["pattern"] = @"^[ -\[\]-~]{1,16}$";
            }

            if (_manual[name].FirstOrDefault() is { } description)
            {
                schema["description"] = description;
            }
            else if (!property.PropertyType.GenericTypeArguments.Append(property.PropertyType).Any(IsSection))
            {
                Undescribed.Add(name);
            }
        }

        var section = new JsonObject { ["type"] = "object", ["properties"] = properties, ["additionalProperties"] = false };
        if (type.GetProperties().Select(property => property.GetCustomAttribute<NotWithAttribute>()).FirstOrDefault(rule => rule is not null) is { } rival)
        {
            section["oneOf"] = new JsonArray(new JsonObject { ["required"] = required }, new JsonObject { ["required"] = new JsonArray(rival.Other) });
        }
        else if (required.Count > 0)
        {
            section["required"] = required;
        }

        return section;
    }

    [GeneratedRegex(@"^\| `([A-Za-z0-9:*]+)` \| [^|]+ \| ([^|]+) \|$", RegexOptions.Multiline)]
    private static partial Regex SettingRow();
}
