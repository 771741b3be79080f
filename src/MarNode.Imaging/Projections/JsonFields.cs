using System.Globalization;
using System.Text.Json;
using MarNode.Correction.Measured;

namespace MarNode.Imaging.Projections;

/// <summary>The keys of a JSON object that a person may have typed. Every complaint names the key and what it takes.</summary>
internal sealed class JsonFields
{
    private static readonly JsonDocumentOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private readonly Dictionary<string, JsonElement> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _subject;

    /// <param name="element">The object.</param>
    /// <param name="subject">What messages call it.</param>
    public JsonFields(JsonElement element, string subject)
    {
        _subject = subject;
        if (element.ValueKind != JsonValueKind.Object)
        {
            throw Fault("must be a JSON object in braces.");
        }

        foreach (var property in element.EnumerateObject().Where(property => property.Value.ValueKind != JsonValueKind.Null))
        {
            if (!_values.TryAdd(property.Name.Trim(), property.Value))
            {
                throw Fault($"has {Excerpt.Of(property.Name)} twice. Remove one.");
            }
        }
    }

    public static JsonFields Parse(string json, string subject)
    {
        try
        {
            return new JsonFields(JsonElement.Parse(json, Lenient), subject);
        }
        catch (JsonException exception)
        {
            throw new ProjectionDataException(
                $"The {subject} is not valid JSON at line {exception.LineNumber + 1}, column "
                + $"{exception.BytePositionInLine + 1}. Look there for a missing comma, a curly quote, a no-break "
                + $"space or a decimal comma.{TextFile.Advice(json)}");
        }
    }

    public bool Has(string key) => _values.ContainsKey(key);

    public void RefuseOtherKeys(IReadOnlyList<string> keys)
    {
        if (_values.Keys.FirstOrDefault(key => !key.StartsWith('$') && !keys.Contains(key, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw Fault($"cannot have the key {Excerpt.Of(unknown)}. It takes {string.Join(", ", keys)}.");
        }
    }

    public void RefuseVersionsAfter(int version)
    {
        if (Whole("Version", 1, int.MaxValue, fallback: 1) is var found && found > version)
        {
            throw Fault($"has version {found}, and this release reads up to version {version}. Use a later MarNode.");
        }
    }

    public double Number(string key, double minimum, double maximum, double? fallback = null) =>
        !Has(key) && fallback is { } value ? value : InRange(Get(key), minimum, maximum) ?? throw Wrong(key, $"a number from {minimum} to {maximum}");

    public int Whole(string key, int minimum, int maximum, int? fallback = null)
    {
        if (!Has(key) && fallback is { } value)
        {
            return value;
        }

        return InRange(Get(key), minimum, maximum) is { } number && double.IsInteger(number)
            ? (int)number
            : throw Wrong(key, $"a whole number from {minimum} to {maximum}");
    }

    public double[] Numbers(string key, int count, double minimum, double maximum)
    {
        JsonElement[] items = Get(key) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];
        var numbers = Array.ConvertAll(items, item => InRange(item, minimum, maximum));
        return numbers.Length == count && !numbers.Contains(null)
            ? [.. numbers.OfType<double>()]
            : throw Wrong(key, $"a list of {count} numbers from {minimum} to {maximum}");
    }

    public string Text(string key) => Get(key) is { ValueKind: JsonValueKind.String } text ? text.GetString()!.Trim() : throw Wrong(key, "text in quotes");

    public string Choice(string key, IReadOnlyList<string> choices) =>
        choices.FirstOrDefault(choice => choice.Equals(Get(key).ToString().Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw Wrong(key, $"one of {string.Join(", ", choices)}");

    public bool Flag(string key) => Has(key) && Choice(key, ["true", "false"]) == "true";

    public JsonFields Object(string key) => new(Get(key), $"{key} in the {_subject}");

    public JsonFields[] Objects(string key) =>
        Get(key) is { ValueKind: JsonValueKind.Array } list
            ? [.. list.EnumerateArray().Select(item => new JsonFields(item, $"{_subject}'s {key}"))]
            : throw Wrong(key, "a list");

    public ProjectionDataException Fault(string predicate) => new($"The {_subject} {predicate}");

    private static double? InRange(JsonElement element, double minimum, double maximum) =>
        double.TryParse(element.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= minimum && number <= maximum ? number : null;

    private JsonElement Get(string key) => _values.TryGetValue(key, out var value) ? value : throw Fault($"lacks the key {key}.");

    private ProjectionDataException Wrong(string key, string allowed) => Fault($"has {Excerpt.Of(_values[key].ToString())} for {key}. Give {allowed}.");
}
