using MarNode.Dicom;

namespace MarNode.Routing.Settings;

/// <summary>What a route can match on: the two AE titles, and every attribute.</summary>
internal static class MatchKeywords
{
    public const string Calling = "CallingAeTitle";
    public const string Called = "CalledAeTitle";

    public static IEnumerable<string> All => [Calling, Called, .. DicomTag.Keywords];

    public static bool IsKnown(string keyword) => Spell(keyword) is Calling or Called || DicomTag.TryFromKeyword(keyword, out _);

    /// <summary>An AE title's keyword in its own letter case, and any other as it is.</summary>
    public static string Spell(string keyword) =>
        Array.Find([Calling, Called], title => title.Equals(keyword, StringComparison.OrdinalIgnoreCase)) ?? keyword;
}
