using System.Text;

namespace MarNode.Dicom;

/// <summary>A value of Specific Character Set (PS3.5 6.1). An absent or unknown one is read as Latin-1, which loses no byte.</summary>
public sealed class DicomCharacterSet
{
    private const byte Escape = 0x1B;

    private readonly CodeElement _initial;

    private DicomCharacterSet(CodeElement initial) => _initial = initial;

    internal static DicomCharacterSet Default { get; } = new(CodeElement.Latin1);

    public string Decode(ReadOnlySpan<byte> text)
    {
        if (Ascii.IsValid(text) && !text.Contains(Escape))
        {
            return Encoding.ASCII.GetString(text);
        }

        var decoded = new StringBuilder();
        for (var cursor = new Cursor(text, _initial); cursor.MoveNext();)
        {
            decoded.Append(cursor.Repertoire.Decode(text[cursor.Start..cursor.End]));
        }

        return decoded.ToString();
    }

    /// <summary>
    /// The longest start of <paramref name="text"/> within both limits that splits no character.
    /// It ends in the ASCII state, so that ASCII can be appended.
    /// </summary>
    public byte[] Truncate(ReadOnlySpan<byte> text, int maxCharacters, int maxBytes)
    {
        var end = 0;
        var shifted = false;
        var backToAscii = _initial.Term == "13" ? "\e(J"u8 : "\e(B"u8;
        for (var cursor = new Cursor(text, _initial); maxCharacters-- > 0 && cursor.MoveNext();)
        {
            if (cursor.End + (cursor.Low.IsDoubleByte ? backToAscii.Length : 0) > maxBytes)
            {
                break;
            }

            end = cursor.End;
            shifted = cursor.Low.IsDoubleByte;
        }

        return shifted ? [.. text[..end], .. backToAscii] : text[..end].ToArray();
    }

    internal static DicomCharacterSet FromTerms(string[] terms)
    {
        foreach (var term in Array.ConvertAll(terms, Normalize))
        {
            if (Array.Find(CodeElement.All, element => element.Term == term) is { IsLowHalf: false } high)
            {
                return new DicomCharacterSet(high);
            }
        }

        return Default;
    }

    /// <summary>Encodes without code extensions; a character outside the first repertoire becomes a question mark.</summary>
    internal byte[] Encode(string text) => _initial.Encoding.GetBytes(text);

    /// <summary>Keeps what tells terms apart, so that "ISO IR 100" and "iso-ir_100" are understood too.</summary>
    private static string Normalize(string term) =>
        string.Concat(term.ToUpperInvariant().Where(char.IsAsciiLetterOrDigit))
            .Replace("ISO2022IR", "", StringComparison.Ordinal).Replace("ISOIR", "", StringComparison.Ordinal);

    /// <summary>Steps from character to character, following ISO 2022 escape sequences.</summary>
    private ref struct Cursor(ReadOnlySpan<byte> text, CodeElement high)
    {
        private readonly ReadOnlySpan<byte> _text = text;
        private CodeElement _high = high;

        public CodeElement Low { get; private set; } = CodeElement.Ascii;

        public int Start { get; private set; }

        public int End { get; private set; }

        public readonly CodeElement Repertoire => _text[Start] switch { >= 0x80 => _high, <= 0x20 => CodeElement.Ascii, _ => Low };

        public bool MoveNext()
        {
            Start = End;
            while (Selected() is { } selected)
            {
                (Low, _high) = selected.IsLowHalf ? (selected, _high) : (Low, selected);
                Start += 1 + selected.Escape.Length;
            }

            if (Start == _text.Length)
            {
                return false;
            }

            End = Start + Repertoire.CharacterLength(_text[Start..]);
            return true;
        }

        private readonly CodeElement? Selected()
        {
            if (_text[Start..] is not [Escape, .. var rest])
            {
                return null;
            }

            var sequence = Encoding.Latin1.GetString(rest[..Math.Min(3, rest.Length)]);
            return Array.Find(CodeElement.All, element => element.Escape != "" && sequence.StartsWith(element.Escape, StringComparison.Ordinal));
        }
    }
}
