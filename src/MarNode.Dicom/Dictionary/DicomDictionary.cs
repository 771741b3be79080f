using System.Globalization;

namespace MarNode.Dicom;

/// <summary>The registry of data elements (PS3.6 section 6).</summary>
internal static class DicomDictionary
{
    private static readonly Dictionary<uint, Entry> Entries = Load();

    private static readonly Lazy<Dictionary<string, DicomTag>> ByKeyword = new(() =>
        Entries.Values.DistinctBy(entry => entry.Keyword, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(entry => entry.Keyword, entry => entry.Tag, StringComparer.OrdinalIgnoreCase));

    public static IReadOnlyDictionary<string, DicomTag> TagsByKeyword => ByKeyword.Value;

    public static string? KeywordOf(DicomTag tag) => Find(tag)?.Keyword;

    public static DicomVR VROf(DicomTag tag, bool signedPixels) => Find(tag) switch
    {
        { FollowsPixelSign: true } when signedPixels => DicomVR.SS,
        { } entry => entry.VR,
        _ when tag.Element == 0 => DicomVR.UL,
        _ when tag is { IsPrivate: true, Element: >= 0x10 and <= 0xFF } => DicomVR.LO,
        _ => DicomVR.UN,
    };

    private static Entry? Find(DicomTag tag)
    {
        // Curves and overlays repeat in the even groups 50xx and 60xx (PS3.5 7.6).
        var repeats = !tag.IsPrivate && tag.Group >> 8 is 0x50 or 0x60;
        return Entries.GetValueOrDefault(repeats ? tag.Number & 0xFF00FFFF : tag.Number);
    }

    private static Dictionary<uint, Entry> Load()
    {
        using var table = new StreamReader(typeof(DicomDictionary).Assembly.GetManifestResourceStream("attributes.tsv")!);
        var entries = new Dictionary<uint, Entry>(5000);
        while (table.ReadLine()?.Split('\t') is [var hex, var vr, var keyword])
        {
            var number = uint.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            entries[number] = new Entry(new DicomTag((ushort)(number >> 16), (ushort)number), (DicomVR)(vr[0] << 8 | vr[1]), vr == "US/SS", keyword);
        }

        return entries;
    }

    private sealed record Entry(DicomTag Tag, DicomVR VR, bool FollowsPixelSign, string Keyword);
}
