namespace MarNode.Dicom;

/// <summary>The group and element number that name an attribute (PS3.5 7.1).</summary>
public readonly partial record struct DicomTag(ushort Group, ushort Element)
{
    internal static DicomTag Item => new(0xFFFE, 0xE000);

    internal static DicomTag ItemDelimitation => new(0xFFFE, 0xE00D);

    internal static DicomTag SequenceDelimitation => new(0xFFFE, 0xE0DD);

    public bool IsPrivate => Group % 2 == 1;

    /// <summary>The keyword of PS3.6, or null for a private or unknown tag.</summary>
    public string? Keyword => DicomDictionary.KeywordOf(this);

    /// <summary>The VR of PS3.6: UN for a private or unknown tag, US where it may be US or SS.</summary>
    public DicomVR DefaultVR => DicomDictionary.VROf(this, signedPixels: false);

    /// <summary>Every keyword of PS3.6.</summary>
    public static IEnumerable<string> Keywords => DicomDictionary.TagsByKeyword.Keys;

    internal uint Number => (uint)Group << 16 | Element;

    /// <summary>Looks a keyword up in any letter case.</summary>
    public static bool TryFromKeyword(string keyword, out DicomTag tag) => DicomDictionary.TagsByKeyword.TryGetValue(keyword, out tag);

    public override int GetHashCode() => HashCode.Combine(Number);

    public override string ToString() => $"({Group:X4},{Element:X4}) {Keyword}".TrimEnd();
}
