using MarNode.Dicom;
using MarNode.Imaging.Sources;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>What an archive says that a series holds. It tells whether the series is worth fetching, and when it has all come.</summary>
internal sealed class SeriesManifest
{
    private static readonly DicomTag[] Attributes =
    [
        DicomTag.SOPInstanceUID, DicomTag.SOPClassUID, DicomTag.ImageType, DicomTag.ImageOrientationPatient, DicomTag.DerivationDescription,
    ];

    private readonly List<ListedObject> _listed;
    private readonly int _counted;

    /// <param name="series">The answer at the level of series.</param>
    /// <param name="images">The answer at the level of images, which may be empty.</param>
    public SeriesManifest(FoundSeries series, QueryAnswer images)
    {
        _listed = [.. images.Matches.Where(match => match.GetString(DicomTag.SOPInstanceUID) is not null)
            .Select(match => ListedObject.Of(match, series))
            .DistinctBy(entry => entry.SopUid)];
        _counted = Math.Max(series.Objects ?? 0, _listed.Count + (images.HasMore ? 1 : 0));
    }

    /// <summary>Zero if the archive neither lists nor counts.</summary>
    public int Objects => _counted;

    public string? FirstSopUid => _listed.FirstOrDefault()?.SopUid;

    /// <summary>How many of its objects a MAR series has an image of, as far as the archive tells.</summary>
    public int Slices => _counted - _listed.Count(entry => entry.WhyNot is not null);

    /// <summary>Null unless every object is known, and none can be corrected.</summary>
    public string? WhyNot => IsListed && _listed.TrueForAll(entry => entry.WhyNot is not null) ? _listed[0].WhyNot : null;

    private bool IsListed => _listed.Count > 0 && _listed.Count == _counted;

    public bool Lists(string? sopUid) => _listed.Exists(entry => entry.SopUid == sopUid);

    public static async Task<SeriesManifest> ReadAsync(IArchive archive, Pull pull, CancellationToken cancellation)
    {
        if (await new ArchiveSearch(archive).SeriesAsync(pull.StudyUid, pull.SeriesUid, cancellation) is not [var series])
        {
            throw new RetrievalException(RetrievalFailure.NoMatch, "The destination no longer has the series.");
        }

        return new SeriesManifest(series, await ListAsync(archive, pull, cancellation));
    }

    /// <summary>
    /// Null if the series is whole: by the archive's list, by its count and by its report. Only a full list can show that an
    /// object which failed is no slice, or came in an earlier try.
    /// </summary>
    public string? Shortfall(IReadOnlySet<string> held, RetrievalReport report)
    {
        var absent = _listed.FindAll(entry => !held.Contains(entry.SopUid));
        var total = Math.Max(_counted, report.Objects);
        var missing = Math.Max(absent.Count(entry => entry.MayBeSlice), total - held.Count - absent.Count(entry => !entry.MayBeSlice));
        if (missing == 0 && held.Count > 0 && (report.Trouble is null || IsListed))
        {
            return null;
        }

        var arrived = (held.Count, missing) switch
        {
            (0, _) => "Nothing arrived.",
            (_, 0) => $"{Plural.Of(held.Count, "object")} arrived, which may not be all.",
            _ => $"Only {held.Count:N0} of {held.Count + missing:N0} objects arrived.",
        };
        return $"{arrived} {report.Trouble ?? "The destination reported success all the same."}";
    }

    /// <summary>
    /// Beyond the UIDs, an archive may have to open every file, and then refuses or takes too long. Some answer no query for
    /// images at all, so that their counts have to do.
    /// </summary>
    private static async Task<QueryAnswer> ListAsync(IArchive archive, Pull pull, CancellationToken cancellation)
    {
        var query = Query.OfImages(pull.StudyUid, pull.SeriesUid, Attributes);
        try
        {
            return await archive.FindAsync(query, cancellation);
        }
        catch (RetrievalException)
        {
            query = query with { Returned = [DicomTag.SOPInstanceUID] };
        }

        try
        {
            return await archive.FindAsync(query, cancellation);
        }
        catch (RetrievalException exception) when (exception.Kind == RetrievalFailure.Refused)
        {
            return new QueryAnswer([], HasMore: false);
        }
    }

    private sealed record ListedObject(string SopUid, bool MayBeSlice, string? WhyNot)
    {
        public static ListedObject Of(DicomDataset match, FoundSeries series)
        {
            var mayBeSlice = match.GetString(DicomTag.SOPClassUID)
                is null or DicomUID.CTImageStorage or DicomUID.EnhancedCTImageStorage or DicomUID.LegacyConvertedEnhancedCTImageStorage;
            var whyNot = Eligibility.WhyNotByQuery(match.Set(DicomTag.SeriesDescription, series.Description));
            return new ListedObject(FoundStudy.Text(match, DicomTag.SOPInstanceUID), mayBeSlice, whyNot);
        }
    }
}
