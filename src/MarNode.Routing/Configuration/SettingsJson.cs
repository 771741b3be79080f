using System.Globalization;
using System.Text;
using System.Text.Json;

namespace MarNode.Routing.Configuration;

/// <summary>Parses JSON as editors save it: in any Unicode encoding and line ending, with comments and trailing commas.</summary>
internal sealed class SettingsJson
{
    private readonly byte[] _utf8;
    private readonly string _fileName;
    private int _line = 1;
    private int _countedBytes;

    private SettingsJson(byte[] content, string fileName)
    {
        // A web page or a word processor indents with no-break spaces, and DOS tools end a file with Ctrl+Z.
        _utf8 = Encoding.UTF8.GetBytes(
            Decode(content).Replace("\r\n", "\n").Replace('\r', '\n').Replace('\u00A0', ' ').Trim('\uFEFF', '\u001A'));
        _fileName = fileName;
    }

    public static SettingNode Parse(byte[] content, string fileName) => new SettingsJson(content, fileName).Parse();

    private static string Decode(byte[] content)
    {
        // Without a byte-order mark, UTF-16 shows in the zero byte of the first character, which is ASCII.
        var unmarked = content switch
        {
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => Encoding.Unicode,
            _ => Encoding.UTF8,
        };
        using var reader = new StreamReader(new MemoryStream(content), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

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
            var hint = cause.Contains("escap", StringComparison.Ordinal) ? " Write each backslash of a path twice, or use forward slashes."
                : cause.StartsWith("'0xE2'", StringComparison.Ordinal) ? " Use straight quotation marks." : "";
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

        return text.Contains('\uFFFD') ? throw new ConfigurationException($"{Origin(ref reader)}: this line is not Unicode text. Save the file as UTF-8.")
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
