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

    public void ThrowIfAny()
    {
        if (_byPath.Count > 0)
        {
            throw new ConfigurationException(string.Join('\n', _byPath.Values));
        }
    }
}
