using System.Runtime.Versioning;
using System.Text.RegularExpressions;
using Microsoft.Win32;

namespace MarNode.Hosting;

/// <summary>The environment variables that the installed service gets, which are not those of an administrator's shell.</summary>
internal static partial class ServiceEnvironment
{
    private const string UnitsEnvironmentFile = "/etc/marnode/environment";
    private const string DropInFolder = "/etc/systemd/system/marnode.service.d";

    /// <summary>Where the installers put the service's configuration.</summary>
    public static string ConfigurationFile(string root = "/") => OperatingSystem.IsWindows()
        ? Path.Join(
            Environment.GetFolderPath(Environment.SpecialFolder.CommonApplicationData), "MarNode", "appsettings.json")
        : Path.Join(root, "etc/marnode/appsettings.json");

    /// <param name="root">On Linux, the tree that the service is installed in.</param>
    public static Dictionary<string, string> Read(string root) => OperatingSystem.IsWindows() ? OfWindows() : OfSystemd(root);

    /// <summary>Follows systemd.exec(5): the syntax is not a shell's, and nothing in it is expanded or run.</summary>
    private static IEnumerable<KeyValuePair<string, string>> ParseEnvironmentFile(string text) =>
        Assignment().Matches(text.ReplaceLineEndings("\n"))
            .Select(match => KeyValuePair.Create(match.Groups["name"].Value, Value(match)));

    /// <summary>Drop-ins add to the unit in the order of their names. An empty setting clears it, and files outrank Environment=.</summary>
    private static Dictionary<string, string> OfSystemd(string root)
    {
        List<string> files = [UnitsEnvironmentFile];
        Dictionary<string, string> variables = [];
        foreach (var (key, value) in DropInSettings(Path.Join(root, DropInFolder)))
        {
            switch (key, value)
            {
                case ("EnvironmentFile", ""):
                    files.Clear();
                    break;
                case ("EnvironmentFile", _):
                    files.Add(value.TrimStart('-'));
                    break;
                case ("Environment", ""):
                    variables.Clear();
                    break;
                case ("Environment", _):
                    Assign(variables, UnitWord().Matches(value).Select(word => UnquoteUnitWord(word.Value)));
                    break;
            }
        }

        var texts = files.Select(file => Path.Join(root, file)).Where(File.Exists).Select(File.ReadAllText);
        foreach (var (name, value) in texts.SelectMany(ParseEnvironmentFile))
        {
            variables[name] = value;
        }

        return variables;
    }

    [SupportedOSPlatform("windows")]
    private static Dictionary<string, string> OfWindows()
    {
        var machine = Environment.GetEnvironmentVariables(EnvironmentVariableTarget.Machine);
        var variables = machine.Keys.Cast<string>().ToDictionary(name => name, name => $"{machine[name]}", StringComparer.OrdinalIgnoreCase);
        var key = $@"HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Services\{WindowsService.Name}";
        Assign(variables, Registry.GetValue(key, "Environment", null) as string[] ?? []);
        return variables;
    }

    private static IEnumerable<(string Key, string Value)> DropInSettings(string folder)
    {
        var files = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.conf") : [];
        return files.Order(StringComparer.Ordinal)
            .SelectMany(file => File.ReadAllText(file).Replace("\\\n", " ", StringComparison.Ordinal).Split('\n'))
            .Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
            .Where(parts => parts.Length == 2)
            .Select(parts => (parts[0], parts[1].Replace("%%", "%", StringComparison.Ordinal)));
    }

    private static void Assign(Dictionary<string, string> variables, IEnumerable<string> assignments)
    {
        foreach (var parts in assignments.Select(assignment => assignment.Split('=', 2)).Where(parts => parts.Length == 2))
        {
            variables[parts[0]] = parts[1];
        }
    }

    private static string Value(Match assignment)
    {
        var quoted = assignment.Groups["quoted"].Captures.Select(part => part.Value[0] == '\''
            ? part.Value[1..^1]
            : Unescape(EscapeInDoubleQuotes(), part.Value[1..^1]));
        return string.Concat(quoted) + Unescape(Escape(), assignment.Groups["plain"].Value);
    }

    private static string UnquoteUnitWord(string word) => Unescape(Escape(), Quoted().Replace(word, part => part.Value[1..^1]));

    private static string Unescape(Regex escape, string text) => escape.Replace(text, match => match.Value == "\\\n" ? "" : match.Value[1..]);

    [GeneratedRegex(
        """
        ^[ \t]* (?<name>[A-Za-z_][A-Za-z0-9_]*) [ \t]* = [ \t]*
        ( (?<quoted> '[^']*' | "(\\.|[^"\\])*" ) [ \t]* )*
        (?<plain> ( [ \t]* (\\.|[^\\\n \t]) )* )
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Assignment();

    [GeneratedRegex("""('[^']*'|"(\\.|[^"\\])*"|\\.|\S)+""")]
    private static partial Regex UnitWord();

    [GeneratedRegex("""(?<!\\)('[^']*'|"(\\.|[^"\\])*")""")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"\\.", RegexOptions.Singleline)]
    private static partial Regex Escape();

    [GeneratedRegex("""\\["\\`$\n]""")]
    private static partial Regex EscapeInDoubleQuotes();
}
