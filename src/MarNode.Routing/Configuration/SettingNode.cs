namespace MarNode.Routing.Configuration;

internal enum SettingKind
{
    Null,
    Value,
    List,
    Section,
}

/// <summary>A setting as it was written, with the line or the environment variable that it came from.</summary>
internal sealed class SettingNode(string key, SettingKind kind, string origin)
{
    public string Key { get; } = key;

    public SettingKind Kind { get; private set; } = kind;

    public string Origin { get; } = origin;

    public string Value { get; init; } = "";

    /// <summary>The items of a list have their index as key.</summary>
    public List<SettingNode> Children { get; } = [];

    public SettingNode? Child(string name) => Children.Find(child => child.Key.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Sets the value at a path below this node, making the sections and lists on the way.</summary>
    public void Override(ReadOnlySpan<string> path, string value, string source)
    {
        if (Kind is SettingKind.Null or SettingKind.Value)
        {
            Kind = int.TryParse(path[0], out _) ? SettingKind.List : SettingKind.Section;
        }

        var old = Child(path[0]);
        var child = path.Length == 1
            ? new SettingNode(old?.Key ?? path[0], value.Length == 0 ? SettingKind.Null : SettingKind.Value, source) { Value = value.Trim() }
            : old ?? new SettingNode(path[0], SettingKind.Null, source);
        if (old is null)
        {
            Children.Add(child);
        }
        else
        {
            Children[Children.IndexOf(old)] = child;
        }

        if (path.Length > 1)
        {
            child.Override(path[1..], value, source);
        }
    }
}
