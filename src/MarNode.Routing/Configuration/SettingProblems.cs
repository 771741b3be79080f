namespace MarNode.Routing.Configuration;

/// <summary>
/// Collects what is wrong with a configuration, so that one run names every bad setting and where it was written.
/// </summary>
internal sealed class SettingProblems(SettingNode root)
{
    private readonly OrderedDictionary<string, string> _byPath = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Keeps the first problem of each setting: later ones follow from it.</summary>
    public void Add(string path, string problem)
    {
        if (_byPath.Keys.Any(known => path.StartsWith(known + ":", StringComparison.OrdinalIgnoreCase)))
        {
            return;
        }

        var node = root;
        foreach (var key in path.Split(':'))
        {
            if (node.Child(key) is not { } child)
            {
                break;
            }

            node = child;
        }

        _byPath.TryAdd(path, $"{node.Origin}: {path} {problem}");
    }

    /// <summary>Loads what a setting names, such as a certificate, to see that it can be.</summary>
    public void AddIfUnusable(string path, Action load)
    {
        try
        {
            load();
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            Add(path, $"cannot be used: {exception.Message}");
        }
    }

    public void ThrowIfAny()
    {
        if (_byPath.Count > 0)
        {
            throw new ConfigurationException(string.Join('\n', _byPath.Values));
        }
    }
}
