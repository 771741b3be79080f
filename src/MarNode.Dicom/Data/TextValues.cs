namespace MarNode.Dicom;

/// <summary>Converts between strings and the bytes of the text VRs.</summary>
internal static class TextValues
{
    public static string[] Decode(DicomValue value, DicomCharacterSet characterSet)
    {
        var text = characterSet.Decode(value.Buffer.ToMemory().Span.TrimEnd(" \0"u8));
        return text == "" ? [] : value.VR.IsSingleText() ? [text] : Array.ConvertAll(text.Split('\\'), part => part.Trim(' ', '\0'));
    }

    public static byte[] Encode(string text, DicomVR vr, DicomCharacterSet characterSet)
    {
        var bytes = (vr.UsesCharacterSet() ? characterSet : DicomCharacterSet.Default).Encode(text);
        return bytes.Length % 2 == 0 ? bytes : [.. bytes, vr.Padding()];
    }
}
