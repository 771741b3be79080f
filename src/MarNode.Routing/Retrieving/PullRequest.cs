namespace MarNode.Routing.Retrieving;

/// <summary>Names the study or the series that is to be corrected. Whatever is given must fit. A blank text is not given.</summary>
internal sealed record PullRequest
{
    public string? AccessionNumber { get; init => field = StudyCriteria.Given(value); }

    public string? StudyUid { get; init => field = StudyCriteria.Given(value); }

    public string? SeriesUid { get; init => field = StudyCriteria.Given(value); }

    /// <summary>Null leaves the choice to the routes.</summary>
    public string? Pipeline { get; init => field = StudyCriteria.Given(value); }

    /// <summary>Null if it can be looked for.</summary>
    public string? Problem() => this switch
    {
        { AccessionNumber: null, StudyUid: null, SeriesUid: null } => "Name an accessionNumber, a studyUid or a seriesUid.",
        { AccessionNumber: { } number } when !StudyCriteria.IsUsableText(number) || number.AsSpan().ContainsAny('*', '?') =>
            "A pull takes one whole accession number, without wildcards.",
        _ when new[] { StudyUid, SeriesUid }.Any(uid => uid is not null && !Query.IsUsableUid(uid)) => "A UID is made of digits and dots.",
        _ => null,
    };

    public string Describe() => this switch
    {
        { SeriesUid: { } uid } => $"series {uid}",
        { StudyUid: { } uid } => $"study {uid}",
        _ => $"accession number {AccessionNumber}",
    };
}
