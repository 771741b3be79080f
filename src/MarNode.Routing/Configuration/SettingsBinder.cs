using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Configuration;

/// <summary>
/// Fills settings records and checks their annotations. Unlike Microsoft's binder it goes on after a problem, knows the line,
/// and tells an empty list from a missing one.
/// </summary>
internal sealed class SettingsBinder(SettingProblems problems, string baseFolder)
{
    /// <summary>The bound value, or null after a problem.</summary>
    public object? Bind(Type type, SettingNode node, string path)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        var generic = type.IsGenericType ? type.GetGenericTypeDefinition() : null;
        if (generic == typeof(IReadOnlyList<>))
        {
            return BindList(type.GenericTypeArguments[0], node, path);
        }

        if (type == typeof(string) || type.IsValueType)
        {
            return node.Kind == SettingKind.Value ? BindValue(type, node.Value, path) : Fail(path, "must be a single value.");
        }

        if (node.Kind != SettingKind.Section)
        {
            return Fail(path, "must be a section in { }.");
        }

        return generic == typeof(IReadOnlyDictionary<,>)
            ? BindDictionary(type.GenericTypeArguments[1], node, path)
            : BindRecord(type, node, path);
    }

    private object? BindValue(Type type, string text, string path)
    {
        if (type == typeof(string))
        {
            return text;
        }

        if (type == typeof(bool))
        {
            return bool.TryParse(text, out var flag) ? flag : Fail(path, $"must be true or false, not \"{text}\".");
        }

        if (type.IsEnum)
        {
            var names = Enum.GetNames(type);
            return names.Contains(text, StringComparer.OrdinalIgnoreCase)
                ? Enum.Parse(type, text, ignoreCase: true)
                : Fail(path, $"must be one of {string.Join(", ", names)}, not \"{text}\".");
        }

        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) || !double.IsFinite(number))
        {
            return Fail(path, $"must be a number, not \"{text}\".");
        }

        return type == typeof(double) ? number
            : double.IsInteger(number) && Math.Abs(number) <= int.MaxValue ? Convert.ChangeType(number, type, CultureInfo.InvariantCulture)
            : Fail(path, $"must be a whole number of at most {int.MaxValue}, not {text}.");
    }

    private object? BindList(Type itemType, SettingNode node, string path)
    {
        if (node.Kind == SettingKind.Section)
        {
            return Fail(path, "must be a list in [ ].");
        }

        var items = node.Kind == SettingKind.Value
            ? [node]
            : node.Children.OrderBy(item => item.Key.Length).ThenBy(item => item.Key, StringComparer.Ordinal).ToList();
        var values = items.Select(item => Bind(itemType, item, item == node ? path : $"{path}:{item.Key}")).OfType<object>()
            .ToArray();
        var list = Array.CreateInstance(itemType, values.Length);
        Array.Copy(values, list, values.Length);
        return list;
    }

    private IDictionary BindDictionary(Type valueType, SettingNode node, string path)
    {
        var dictionary = (IDictionary)Activator.CreateInstance(
            typeof(Dictionary<,>).MakeGenericType(typeof(string), valueType), StringComparer.OrdinalIgnoreCase)!;
        foreach (var child in node.Children)
        {
            if (Bind(valueType, child, $"{path}:{child.Key}") is { } value)
            {
                dictionary[child.Key] = value;
            }
        }

        return dictionary;
    }

    private object BindRecord(Type type, SettingNode node, string path)
    {
        var record = Activator.CreateInstance(type)!;
        var properties = type.GetProperties().Where(property => property.CanWrite).ToList();
        var names = properties.ConvertAll(property => property.Name);
        foreach (var unknown in node.Children.Where(child => !names.Contains(child.Key, StringComparer.OrdinalIgnoreCase)))
        {
            problems.Add($"{path}:{unknown.Key}", $"is not a setting.{Spelling.Suggest(unknown.Key, names)}");
        }

        foreach (var property in properties)
        {
            var child = node.Child(property.Name) is { Kind: not SettingKind.Null } written
                ? written
                : DefaultSection(property, record, node);
            if (child is not null && Bind(property.PropertyType, child, $"{path}:{property.Name}") is { } value)
            {
                property.SetValue(record, value);
            }

            if (property.IsDefined(typeof(FilePathAttribute)) && property.GetValue(record) is string { Length: > 0 } file)
            {
                property.SetValue(record, Path.GetFullPath(file, baseFolder));
            }

            if (property.GetCustomAttribute<NotWithAttribute>()?.Other is not { } other || node.Child(other) is null or { Kind: SettingKind.Null })
            {
                Check(property, property.GetValue(record), isWritten: child is not null, $"{path}:{property.Name}");
            }
            else if (child is not null && property.GetValue(record) is not false)
            {
                problems.Add($"{path}:{property.Name}", $"does not go with {other}. Remove one of them.");
            }
        }

        foreach (var result in (record as IValidatableObject)?.Validate(new ValidationContext(record)) ?? [])
        {
            problems.Add(string.Join(':', result.MemberNames.Take(1).Prepend(path)), result.ErrorMessage!);
        }

        return record;
    }

    /// <summary>A section that was left out is bound as an empty one, so that its default paths are resolved too.</summary>
    private static SettingNode? DefaultSection(PropertyInfo property, object record, SettingNode parent) =>
        property.PropertyType.Namespace == typeof(MarNodeSettings).Namespace && property.PropertyType.IsClass
            && property.GetValue(record) is not null
            ? new SettingNode(property.Name, SettingKind.Section, parent.Origin)
            : null;

    private void Check(PropertyInfo property, object? value, bool isWritten, string path)
    {
        if (!isWritten && property.GetCustomAttribute<ExplicitAttribute>() is { } needed)
        {
            problems.Add(path, $"is missing. {needed.Advice}");
        }
        else if (property.GetCustomAttributes<ValidationAttribute>().FirstOrDefault(rule => !rule.IsValid(value)) is { } broken)
        {
            problems.Add(path, broken switch
            {
                _ when !isWritten => "is missing.",
                RequiredAttribute => "is empty.",
                RangeAttribute range => $"must be from {range.Minimum} to {range.Maximum}, not {value}.",
                _ => broken.FormatErrorMessage("").Trim(),
            });
        }
    }

    private object? Fail(string path, string problem)
    {
        problems.Add(path, problem);
        return null;
    }
}
