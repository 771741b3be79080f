using MarNode.Dicom;

namespace MarNode.Routing.Retrieving;

internal enum QueryLevel
{
    Study,
    Series,
    Image,
}

/// <summary>A search in the Study Root model (PS3.4 C.6.2), for C-FIND or QIDO-RS.</summary>
/// <param name="Level">What each match stands for.</param>
/// <param name="Keys">The matching keys.</param>
/// <param name="Returned">The attributes that each match should hold. An archive leaves out those that it does not support.</param>
/// <param name="Limit">The most matches that are wanted.</param>
internal sealed record Query(QueryLevel Level, IReadOnlyDictionary<DicomTag, string> Keys, IReadOnlyList<DicomTag> Returned, int Limit)
{
    private const int MaxImages = 50_000;

    /// <summary>Whether a name is matched by the starts of its words (PS3.18 8.3.4.2), not by wildcards.</summary>
    public bool IsFuzzy { get; init; }

    public DicomTag UniqueKey => Level switch
    {
        QueryLevel.Study => DicomTag.StudyInstanceUID,
        QueryLevel.Series => DicomTag.SeriesInstanceUID,
        _ => DicomTag.SOPInstanceUID,
    };

    /// <summary>Lists the objects of a series.</summary>
    public static Query OfImages(string studyUid, string seriesUid, IReadOnlyList<DicomTag> returned)
    {
        Dictionary<DicomTag, string> keys = new()
        {
            [DicomTag.StudyInstanceUID] = studyUid,
            [DicomTag.SeriesInstanceUID] = seriesUid,
        };
        return new Query(QueryLevel.Image, keys, returned, MaxImages);
    }

    public Query With(DicomTag key, string value) =>
        this with { Keys = new Dictionary<DicomTag, string>(Keys) { [key] = value } };

    /// <summary>
    /// Whether a text can stand for one study or series. Old archives hold UIDs that break the rules of PS3.5, so this only
    /// keeps out what would mean something else in a query or a URL.
    /// </summary>
    public static bool IsUsableUid(string? uid) =>
        uid is { Length: > 0 and <= 128 }
        && char.IsAsciiLetterOrDigit(uid[0])
        && uid.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_');
}

/// <param name="Matches">At most the query's limit.</param>
/// <param name="HasMore">Whether the archive has more than these.</param>
internal sealed record QueryAnswer(IReadOnlyList<DicomDataset> Matches, bool HasMore);
