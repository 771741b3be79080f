using System.Collections;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Configuration;

/// <summary>A configuration file, and the environment variables that override it.</summary>
public sealed class SettingsFile(string path, IDictionary environment)
{
    internal const string Section = "MarNode";
    private const string DefaultName = "appsettings.json";
    private const int MaxBytes = 4 << 20;

    public string FullPath { get; } = Path.GetFullPath(path);

    /// <summary>The named file, or else appsettings.json in the current folder, or else the one beside the program.</summary>
    public static SettingsFile Locate(string? path)
    {
        var shipped = Path.Combine(AppContext.BaseDirectory, DefaultName);
        return new SettingsFile(
            path ?? (File.Exists(DefaultName) || !File.Exists(shipped) ? DefaultName : shipped),
            Environment.GetEnvironmentVariables());
    }

    /// <exception cref="ConfigurationException">The file cannot be read, or holds bad settings.</exception>
    public MarNodeSettings Load() => Parse(ReadText());

    internal string ReadText()
    {
        try
        {
            return new FileInfo(FullPath).Length <= MaxBytes
                ? File.ReadAllText(FullPath)
                : throw new ConfigurationException($"{FullPath} is larger than {MaxBytes >> 20} MB, so it is not a configuration file.");
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            var cause = Directory.Exists(FullPath) ? "is a folder" : File.Exists(FullPath) ? $"cannot be read ({exception.Message})" : "does not exist";
            throw new ConfigurationException($"The configuration file {FullPath} {cause}. Name another with --config.");
        }
    }

    internal MarNodeSettings Parse(string content)
    {
        var root = SettingsJson.Parse(content, Path.GetFileName(FullPath));
        if (root.Kind != SettingKind.Section)
        {
            throw new ConfigurationException($"{root.Origin}: the file must hold {{ \"{Section}\": {{ ... }} }}.");
        }

        foreach (var name in environment.Keys.OfType<string>().Order(StringComparer.OrdinalIgnoreCase))
        {
            if (name.Replace("__", ":").Split(':') is [var first, _, ..] keys && first.Equals(Section, StringComparison.OrdinalIgnoreCase))
            {
                root.Override(keys, environment[name] as string ?? "", $"environment variable {name}");
            }
        }

        var problems = new SettingProblems(root);
        foreach (var stray in root.Children.Where(child => child != root.Child(Section) && child.Key != "$schema"))
        {
            var place = stray.Key.Equals("Logging", StringComparison.OrdinalIgnoreCase) ? $"{Section}:Logs" : Section;
            problems.Add(stray.Key, $"is not a setting. Did you mean \"{place}\"? Every setting stands inside \"{Section}\".");
        }

        var section = root.Child(Section) ?? new SettingNode(Section, SettingKind.Section, root.Origin);
        var settings = new SettingsBinder(problems, Path.GetDirectoryName(FullPath)!)
            .Bind(typeof(MarNodeSettings), section, Section) as MarNodeSettings;
        if (settings is not null)
        {
            SettingsRules.Check(settings, problems);
        }

        problems.ThrowIfAny();
        return settings!;
    }
}
