using System.Text;

namespace MarNode.Dicom.Network;

/// <summary>Makes a peer's titles, UIDs and comments safe to show.</summary>
internal static class WireText
{
    public static string Decode(ReadOnlySpan<byte> padded) => Printable(Encoding.Latin1.GetString(padded.Trim(" \0"u8)));

    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? '?' : c)) : text;
}
