using System.Globalization;
using System.Text;
using System.Text.Json;

namespace MarNode.Routing.Configuration;

/// <summary>Parses JSON as editors save it: with any line ending, with comments and trailing commas.</summary>
internal sealed class SettingsJson
{
    private const string SaveAsUtf8 = "Save the file as UTF-8.";

    private readonly byte[] _utf8;
    private readonly string _fileName;
    private int _line = 1;
    private int _countedBytes;

    private SettingsJson(string content, string fileName)
    {
        // A web page or a word processor indents with no-break spaces, and DOS tools end a file with Ctrl+Z.
        _utf8 = Encoding.UTF8.GetBytes(
            content.Replace("\r\n", "\n").Replace('\r', '\n').Replace('\u00A0', ' ').Trim('\uFEFF', '\u001A'));
        _fileName = fileName;
    }

    /// <summary>
    /// Zeros are what UTF-16 without a byte-order mark, or a file that is no text, leaves in a string.
    /// </summary>
    public static SettingNode Parse(string content, string fileName) => content.Contains('\0')
        ? throw new ConfigurationException($"{fileName} cannot be read as text. {SaveAsUtf8}")
        : new SettingsJson(content, fileName).Parse();

    private SettingNode Parse()
    {
        var reader = new Utf8JsonReader(
            _utf8, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        try
        {
            reader.Read();
            var root = ReadNode(ref reader, "", Origin(ref reader));
            reader.Read();
            return root;
        }
        catch (JsonException exception)
        {
            var cause = exception.Message.Split(" LineNumber:")[0].Split(" Expected the input to start")[0];
            var hint = cause switch
            {
                _ when cause.Contains("escap", StringComparison.Ordinal) =>
                    " Write each backslash of a path twice, or use forward slashes.",
                _ when cause.StartsWith("'0xE2'", StringComparison.Ordinal) => " Use straight quotation marks.",

                // The first byte of U+FFFD, which stands for a byte that was not UTF-8.
                _ when cause.StartsWith("'0xEF'", StringComparison.Ordinal) => $" {SaveAsUtf8}",
                _ => "",
            };
            throw new ConfigurationException($"{_fileName} line {exception.LineNumber + 1}: this is not valid JSON. {cause}{hint}");
        }
    }

    private SettingNode ReadNode(ref Utf8JsonReader reader, string key, string origin)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                var section = new SettingNode(key, SettingKind.Section, origin);
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    var (name, place) = (ReadText(ref reader), Origin(ref reader));
                    if (section.Child(name) is { } first)
                    {
                        throw new ConfigurationException(
                            $"{place}: \"{name}\" was given before, at {first.Origin}. Keep one of the two.");
                    }

                    reader.Read();
                    section.Children.Add(ReadNode(ref reader, name, place));
                }

                return section;
            case JsonTokenType.StartArray:
                var list = new SettingNode(key, SettingKind.List, origin);
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    list.Children.Add(
                        ReadNode(ref reader, list.Children.Count.ToString(CultureInfo.InvariantCulture), Origin(ref reader)));
                }

                return list;
            case JsonTokenType.Null:
                return new SettingNode(key, SettingKind.Null, origin);
            default:
                var value = reader.TokenType == JsonTokenType.String
                    ? ReadText(ref reader)
                    : Encoding.UTF8.GetString(reader.ValueSpan);
                return new SettingNode(key, SettingKind.Value, origin) { Value = value };
        }
    }

    private string ReadText(ref Utf8JsonReader reader)
    {
        string text;
        try
        {
            text = reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw new ConfigurationException($"{Origin(ref reader)}: a \\u escape is not a valid character.");
        }

        return text.Contains('\uFFFD') ? throw new ConfigurationException($"{Origin(ref reader)}: this line is not Unicode text. {SaveAsUtf8}")
            : text.Trim(' ').Any(char.IsControl) ? throw new ConfigurationException($"{Origin(ref reader)}: a backslash made a control character here. Write each backslash twice.")
            : text.Trim();
    }

    private string Origin(ref Utf8JsonReader reader)
    {
        var start = (int)reader.TokenStartIndex;
        _line += _utf8.AsSpan(_countedBytes..start).Count((byte)'\n');
        _countedBytes = start;
        return $"{_fileName} line {_line}";
    }
}
