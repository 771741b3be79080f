using MarNode.Dicom;

namespace MarNode.Routing.Settings;

/// <summary>What a route can match on: the two AE titles, and every attribute.</summary>
internal static class MatchKeywords
{
    public const string Calling = "CallingAeTitle";
    public const string Called = "CalledAeTitle";

    public static IEnumerable<string> All => [Calling, Called, .. DicomTag.Keywords];

    public static bool IsKnown(string keyword) => Spell(keyword) is Calling or Called || DicomTag.TryFromKeyword(keyword, out _);

    /// <summary>Null for what holds nothing to match: sequences, bulk data, and what is not part of a data set.</summary>
    public static DicomVR? VROf(string keyword) => !DicomTag.TryFromKeyword(keyword, out var tag) ? DicomVR.AE
        : tag.Group <= 2 || tag.DefaultVR is DicomVR.SQ or DicomVR.OB or DicomVR.OW or DicomVR.OF or DicomVR.OD or DicomVR.OL or DicomVR.OV
            ? null
            : tag.DefaultVR;

    /// <summary>An AE title's keyword in its own letter case, and any other as it is.</summary>
    public static string Spell(string keyword) =>
        Array.Find([Calling, Called], title => title.Equals(keyword, StringComparison.OrdinalIgnoreCase)) ?? keyword;
}
