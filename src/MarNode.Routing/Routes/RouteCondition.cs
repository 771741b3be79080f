using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Sources;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Routes;

/// <summary>Holds an AE title or an attribute against its rule.</summary>
internal sealed class RouteCondition(MatchRule rule)
{
    private readonly DicomTag? _tag = DicomTag.TryFromKeyword(rule.Keyword, out var tag) ? tag : null;

    public MatchRule Rule => rule;

    public bool IsMetBy(DicomPeer peer, DicomDataset header) => rule.IsMetBy(Values(peer, header));

    /// <summary>An enhanced CT has its thickness, kernel and the like in its frames, of which the first speaks for all.</summary>
    public string[] Values(DicomPeer peer, DicomDataset header) => _tag switch
    {
        null => [rule.Keyword == MatchKeywords.Calling ? peer.CallingAeTitle : peer.CalledAeTitle],
        { } tag when !header.Contains(tag) && EnhancedFrames.First(header) is { } frame => frame.GetStrings(tag),
        { } tag => header.GetStrings(tag),
    };
}
