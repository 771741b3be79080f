using System.Text;

namespace MarNode.Dicom;

/// <summary>A character repertoire of PS3.3 tables C.12-2 to C.12-5, and the escape sequence that selects it.</summary>
/// <param name="Term">The defined term without its "ISO_IR" or "ISO 2022 IR".</param>
/// <param name="Escape">The bytes after ESC; empty where code extensions are not allowed.</param>
/// <param name="CodePage">The code page that holds the same characters, with the high bit set.</param>
internal sealed record CodeElement(string Term, string Escape, int CodePage)
{
    public static readonly CodeElement Ascii = new("6", "(B", 28591);
    public static readonly CodeElement Latin1 = new("100", "-A", 28591);
    public static readonly CodeElement Utf8 = new("192", "", 65001);

    public static readonly CodeElement[] All =
    [
        Ascii, Latin1, Utf8, new("UTF8", "", 65001), new("GB18030", "", 54936), new("GBK", "", 54936),
        new("101", "-B", 28592), new("109", "-C", 28593), new("110", "-D", 28594), new("144", "-L", 28595), new("127", "-G", 28596),
        new("126", "-F", 28597), new("138", "-H", 28598), new("148", "-M", 28599), new("203", "-b", 28605), new("166", "-T", 874),
        new("13", ")I", 932), new("14", "(J", 28591), new("87", "$B", 51932), new("159", "$(D", 20932), new("149", "$)C", 949), new("58", "$)A", 936),
    ];

    /// <summary>Whether it takes the place of ASCII (G0) rather than of the bytes above 127 (G1).</summary>
    public bool IsLowHalf => Escape is "(B" or "(J" or "$B" or "$(D";

    public bool IsDoubleByte => Escape.StartsWith('$');

    public Encoding Encoding => CodePage == Latin1.CodePage
        ? Encoding.Latin1
        : CodePagesEncodingProvider.Instance.GetEncoding(CodePage) ?? Encoding.GetEncoding(CodePage);

    /// <summary>The number of bytes in the character that <paramref name="text"/> starts with.</summary>
    public int CharacterLength(ReadOnlySpan<byte> text)
    {
        if (CodePage == Utf8.CodePage)
        {
            _ = Rune.DecodeFromUtf8(text, out _, out var length);
            return length;
        }

        var isGb18030 = CodePage == 54936;
        return Math.Min(text.Length, isGb18030 && text is [_, >= (byte)'0' and <= (byte)'9', ..] ? 4 : isGb18030 || IsDoubleByte ? 2 : 1);
    }

    public string Decode(ReadOnlySpan<byte> character) => (Term, character.Length) switch
    {
        ("87", 2) => Encoding.GetString([(byte)(character[0] | 0x80), (byte)(character[1] | 0x80)]),

        // Code page 20932 marks JIS X 0212 by leaving the high bit of the second byte clear.
        ("159", 2) => Encoding.GetString([(byte)(character[0] | 0x80), character[1]]),
        _ => Encoding.GetString(character),
    };
}
