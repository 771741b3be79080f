using MarNode.Dicom;

namespace MarNode.Routing.Retrieving;

/// <summary>The studies that a search found, the latest first.</summary>
internal sealed record StudyList(IReadOnlyList<FoundStudy> Studies, bool HasMore)
{
    /// <summary>Whether the archive had too many similar names to look through them all.</summary>
    public bool MayLackSpellings { get; init; }

    public string Message => this switch
    {
        { HasMore: true } => $"Too many matches: only {Studies.Count:N0} are listed. Narrow the search.",
        { MayLackSpellings: true } => $"{Count} Not every similar name was looked at: add more of it, or a date.",
        _ => Count,
    };

    private string Count => this switch
    {
        { Studies.Count: 0 } => "No CT study matches.",
        { Studies.Count: 1 } => "1 study matches.",
        _ => $"{Studies.Count:N0} studies match.",
    };

    public StudyList WithoutPatients() =>
        this with { Studies = [.. Studies.Select(study => study with { PatientName = null, PatientId = null, PatientBirthDate = null })] };
}

/// <summary>Walks down an archive's hierarchy. An archive may ignore a key, so whatever names one thing is checked again here.</summary>
internal sealed class ArchiveSearch(IArchive archive)
{
    public const int MaxStudies = 100;

    private const int MaxSeries = 1000;

    public async Task<StudyList> FindAsync(StudyCriteria criteria, CancellationToken cancellation)
    {
        List<StudyList> found = [];
        foreach (var reading in criteria.Readings())
        {
            found.Add(await FindOneReadingAsync(reading, cancellation));
        }

        var studies = found.SelectMany(list => list.Studies).DistinctBy(study => study.StudyUid);
        return new StudyList([.. studies.OrderByDescending(study => study.Date)], found.Exists(list => list.HasMore))
        {
            MayLackSpellings = found.Exists(list => list.MayLackSpellings),
        };
    }

    /// <summary>The one study that a pull names, with the series of it that the pull names.</summary>
    public async Task<FoundStudy> ResolveAsync(PullRequest request, CancellationToken cancellation)
    {
        var studyUid = request.StudyUid ?? (request.AccessionNumber is null ? await StudyOfAsync(request.SeriesUid!, cancellation) : null);
        var keys = new StudyCriteria { AccessionNumber = request.AccessionNumber, StudyUid = studyUid }.Keys();
        var found = await StudiesAsync(keys, name: null, cancellation);
        var studies = found.Studies
            .Where(study => studyUid is null || study.StudyUid == studyUid)
            .Where(study => request.AccessionNumber?.Equals(study.AccessionNumber, StringComparison.OrdinalIgnoreCase) ?? true)
            .ToList();
        if (studies.Count > 1 || (found.HasMore && studyUid is null))
        {
            var count = found.HasMore ? "many" : $"{studies.Count}";
            throw new RetrievalException(
                RetrievalFailure.Unsuitable,
                $"Too many matches: {count} studies have this accession number. Search for it, and pull one study by its UID.");
        }

        var series = studies is [var only] ? await SeriesAsync(only.StudyUid, request.SeriesUid, cancellation) : [];
        return series switch
        {
            [] => throw NoMatch(),
            [{ WhyNot: { } whyNot }] => throw new RetrievalException(RetrievalFailure.Unsuitable, $"The series is not pulled: {whyNot}."),
            _ when series.TrueForAll(one => one.WhyNot is not null) => throw new RetrievalException(
                RetrievalFailure.Unsuitable, $"None of the study's {series.Count:N0} series is CT."),
            _ => studies[0] with { Series = series },
        };
    }

    /// <summary>Those of a study, or the one with <paramref name="seriesUid"/>, by their numbers.</summary>
    public async Task<List<FoundSeries>> SeriesAsync(string studyUid, string? seriesUid, CancellationToken cancellation)
    {
        Dictionary<DicomTag, string> keys = new() { [DicomTag.StudyInstanceUID] = studyUid };
        if (seriesUid is not null)
        {
            keys[DicomTag.SeriesInstanceUID] = seriesUid;
        }

        var answer = await archive.FindAsync(new Query(QueryLevel.Series, keys, FoundSeries.Attributes, MaxSeries), cancellation);
        var series = answer.Matches
            .Where(match => (match.GetString(DicomTag.StudyInstanceUID) ?? studyUid) == studyUid)
            .Select(FoundSeries.Of)
            .Where(one => Query.IsUsableUid(one.SeriesUid) && (seriesUid ?? one.SeriesUid) == one.SeriesUid)
            .DistinctBy(one => one.SeriesUid);
        return answer.HasMore && seriesUid is null
            ? throw new RetrievalException(
                RetrievalFailure.Unsuitable,
                $"Too many matches: the list of the study's series breaks off after {answer.Matches.Count:N0}. Pull one series by its UID.")
            : [.. series.OrderBy(one => one.Number)];
    }

    private static RetrievalException NoMatch() => new(RetrievalFailure.NoMatch, "No match: the destination has no such study or series.");

    private async Task<StudyList> FindOneReadingAsync(StudyCriteria criteria, CancellationToken cancellation)
    {
        var keys = criteria.Keys();
        var name = criteria.PatientName is { } typed ? new TypedName(typed) : null;
        if (criteria.StudyUid is not { } uid)
        {
            keys[DicomTag.ModalitiesInStudy] = "CT";
            var found = await StudiesAsync(keys, name, cancellation);
            return found with { Studies = [.. found.Studies.Where(study => study.MayHoldCt())] };
        }

        var study = (await StudiesAsync(keys, name, cancellation)).Studies
            .FirstOrDefault(study => study.StudyUid == uid);
        return new StudyList(study is null ? [] : [study with { Series = await SeriesAsync(uid, null, cancellation) }], HasMore: false);
    }

    /// <summary>
    /// IDs are matched case by case, and most are in capitals. So those are tried if nothing is found.
    /// </summary>
    private async Task<StudyList> StudiesAsync(
        Dictionary<DicomTag, string> keys, TypedName? name, CancellationToken cancellation)
    {
        var found = await StudiesAsync(new Query(QueryLevel.Study, keys, FoundStudy.Attributes, MaxStudies));
        var capitals = keys.ToDictionary(
            key => key.Key, key => key.Key == DicomTag.StudyInstanceUID ? key.Value : key.Value.ToUpperInvariant());
        return found.Studies.Count > 0 || capitals.SequenceEqual(keys)
            ? found
            : await StudiesAsync(new Query(QueryLevel.Study, capitals, FoundStudy.Attributes, MaxStudies));

        async Task<StudyList> StudiesAsync(Query query)
        {
            var (answer, isPartial) = name is null
                ? (await archive.FindAsync(query, cancellation), false)
                : await new NameSearch(archive, query, name).RunAsync(cancellation);
            var studies = answer.Matches.Select(FoundStudy.Of)
                .Where(study => Query.IsUsableUid(study.StudyUid))
                .DistinctBy(study => study.StudyUid);
            return new StudyList([.. studies], answer.HasMore) { MayLackSpellings = isPartial };
        }
    }

    /// <summary>The baseline of PS3.4 C.4.1.2.1 does not oblige an archive to find a series without its study, but most do.</summary>
    private async Task<string> StudyOfAsync(string seriesUid, CancellationToken cancellation)
    {
        const string cure = "If it has the series, name the study's UID or accession number too.";
        Dictionary<DicomTag, string> keys = new() { [DicomTag.SeriesInstanceUID] = seriesUid };
        QueryAnswer answer;
        try
        {
            answer = await archive.FindAsync(new Query(QueryLevel.Series, keys, FoundSeries.Attributes, MaxSeries), cancellation);
        }
        catch (RetrievalException exception) when (exception.Kind == RetrievalFailure.Refused)
        {
            throw new RetrievalException(exception.Kind, $"{exception.Message} {cure}", exception);
        }

        var studies = answer.Matches
            .Where(match => match.GetString(DicomTag.SeriesInstanceUID) == seriesUid)
            .Select(match => match.GetString(DicomTag.StudyInstanceUID))
            .Where(Query.IsUsableUid)
            .Distinct()
            .ToList();
        return studies switch
        {
            [var only] => only!,
            [] => throw new RetrievalException(RetrievalFailure.NoMatch, $"No match: the destination finds no series by this UID. {cure}"),
            _ => throw new RetrievalException(
                RetrievalFailure.Unsuitable, $"Too many matches: {studies.Count} studies hold this series. Name the study's UID too."),
        };
    }
}
