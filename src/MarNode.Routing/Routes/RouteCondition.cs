using System.IO.Enumeration;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>One entry of a route's <c>Match</c>: an AE title or a top-level attribute, and the patterns that it may fit.</summary>
internal sealed class RouteCondition
{
    private readonly Func<DicomPeer, DicomDataset, string[]> _values;
    private readonly IReadOnlyList<string> _patterns;

    private RouteCondition(string keyword, IReadOnlyList<string> patterns, Func<DicomPeer, DicomDataset, string[]> values)
    {
        Keyword = keyword;
        _patterns = patterns;
        _values = values;
    }

    public string Keyword { get; }

    /// <summary>Null if the keyword is unknown.</summary>
    public static RouteCondition? Create(string keyword, IReadOnlyList<string> patterns) => MatchKeywords.Spell(keyword) switch
    {
        MatchKeywords.Calling => new(MatchKeywords.Calling, patterns, (peer, _) => [peer.CallingAeTitle]),
        MatchKeywords.Called => new(MatchKeywords.Called, patterns, (peer, _) => [peer.CalledAeTitle]),
        _ when DicomTag.TryFromKeyword(keyword, out var tag) => new(keyword, patterns, (_, header) => header.GetStrings(tag)),
        _ => null,
    };

    /// <summary>
    /// An attribute fits by any one of its values, or by all of them as they are written. An absent one is empty.
    /// </summary>
    public bool IsMetBy(DicomPeer peer, DicomDataset header)
    {
        var values = _values(peer, header);
        return values.Any(Fits) || Fits(string.Join('\\', values));
    }

    public bool Fits(string value) => _patterns.Any(pattern => value.Trim() is { Length: > 0 } text
        ? FileSystemName.MatchesSimpleExpression(WithoutEscapes(pattern), WithoutEscapes(text), ignoreCase: true)
        : pattern.All(character => character == '*'));

    /// <summary>To the matcher a backslash is an escape, to DICOM it separates values.</summary>
    private static string WithoutEscapes(string text) => text.Replace('\\', '\u001F');
}
