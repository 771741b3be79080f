namespace MarNode.Dicom;

/// <summary>Converts between strings and the bytes of the text VRs.</summary>
internal static class TextValues
{
    public static string[] Decode(DicomValue value, DicomCharacterSet characterSet)
    {
        var text = characterSet.Decode(value.Buffer.ToMemory().Span.TrimEnd(" \0"u8));
        return text == "" ? [] : value.VR.IsSingleText() ? [text] : text.Contains('\\') ? Array.ConvertAll(text.Split('\\'), Trim) : [Trim(text)];
    }

    public static byte[] Encode(string text, DicomVR vr, DicomCharacterSet characterSet)
    {
        var bytes = (vr.UsesCharacterSet() ? characterSet : DicomCharacterSet.Default).Encode(text);
        return bytes.Length % 2 == 0 ? bytes : [.. bytes, vr.Padding()];
    }

    private static string Trim(string part) => part.Trim(' ', '\0');
}
