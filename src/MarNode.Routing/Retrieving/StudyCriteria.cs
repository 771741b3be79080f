using System.Globalization;
using MarNode.Dicom;

namespace MarNode.Routing.Retrieving;

/// <summary>What a person searches a destination by. Whatever is given must fit. A blank text is not given.</summary>
internal sealed record StudyCriteria
{
    private const int MaxLength = 64;

    /// <summary>The starts of the words of a name, in either order.</summary>
    public string? PatientName { get; init => field = Given(value); }

    public string? PatientId { get; init => field = Given(value); }

    public string? AccessionNumber { get; init => field = Given(value); }

    /// <summary>The day, month or year of the study or, with <see cref="Until"/>, the first one.</summary>
    public string? Date { get; init => field = Given(value); }

    public string? Until { get; init => field = Given(value); }

    /// <summary>With it, the study's series are listed too.</summary>
    public string? StudyUid { get; init => field = Given(value); }

    public static string? Given(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();

    public static bool IsUsableText(string? text) =>
        text is null || (text.Length <= MaxLength && !text.Any(letter => letter == '\\' || char.IsControl(letter)));

    public bool NamesPatient() => (PatientName ?? PatientId) is not null;

    /// <summary>Null if it can be searched for.</summary>
    public string? Problem() => this switch
    {
        { PatientName: null, PatientId: null, AccessionNumber: null, Date: null, StudyUid: null } =>
            "Give a patient's name or ID, an accession number or a date.",
        _ when !IsUsableText(PatientName) || !IsUsableText(PatientId) || !IsUsableText(AccessionNumber) =>
            $"A name, ID or accession number has at most {MaxLength} characters, and no backslash.",
        _ when PatientName is not null && !new TypedName(PatientName).HasWords => "A name needs a letter or a digit.",
        _ when (DateProblem(Date) ?? DateProblem(Until)) is { } problem => problem,
        { Until: not null } when Date is null || StudyDates(Until)[0].Last < StudyDates(Date)[0].First =>
            "A range of dates needs a first day, which is not after its last.",
        { StudyUid: not null } when !Query.IsUsableUid(StudyUid) => "A study's UID is made of digits and dots.",
        _ => null,
    };

    /// <summary>The same search for each day that <see cref="Date"/> may mean.</summary>
    public IEnumerable<StudyCriteria> Readings() => StudyDates(Date) is [_, _, ..] days
        ? days.Select(day => this with { Date = TypedDate.Written(day.First) })
        : [this];

    /// <summary>The matching keys of PS3.4 C.2.2.2, but for the name, which takes several queries.</summary>
    public Dictionary<DicomTag, string> Keys()
    {
        var first = Date is null ? null : TypedDate.Written(StudyDates(Date)[0].First);
        var last = Date is null ? null : TypedDate.Written(StudyDates(Until ?? Date)[0].Last);
        (DicomTag Tag, string? Value)[] keys =
        [
            (DicomTag.PatientID, PatientId),
            (DicomTag.AccessionNumber, AccessionNumber),
            (DicomTag.StudyDate, first == last ? first : $"{first}-{last}"),
            (DicomTag.StudyInstanceUID, StudyUid),
        ];
        return keys.Where(key => key.Value is not null).ToDictionary(key => key.Tag, key => key.Value!);
    }

    /// <summary>For the activity log, which holds no patient's name or ID.</summary>
    public string Describe()
    {
        string?[] parts =
        [
            PatientName is null ? null : "a patient's name",
            PatientId is null ? null : "a patient's ID",
            AccessionNumber is null ? null : $"accession number {AccessionNumber}",
            Date is null ? null : $"the date {Date}{(Until is null ? "" : $" to {Until}")}",
            StudyUid is null ? null : $"study {StudyUid}",
        ];
        return string.Join(" and ", parts.OfType<string>());
    }

    /// <summary>Null unless it is a date, written as 2024-05-31 or as DICOM does.</summary>
    public static DateOnly? Day(string? text) =>
        DateOnly.TryParseExact(text, ["yyyy-MM-dd", "yyyyMMdd"], CultureInfo.InvariantCulture, DateTimeStyles.None, out var day) ? day : null;

    /// <summary>There was no CT before 1970, which settles the century of a year with two digits.</summary>
    private static TypedDate[] StudyDates(string? text) => TypedDate.Readings(text) switch
    {
        var readings when readings.DistinctBy(day => day.First.Year).Count() > 1 =>
            [.. readings.Where(day => day.First.Year is >= 1970 and < 2070)],
        var readings => readings,
    };

    private static string Long(TypedDate day) => day.First.ToString("d MMMM yyyy", CultureInfo.InvariantCulture);

    private string? DateProblem(string? text) => StudyDates(text) switch
    {
        [] when text is not null => "Write a date as 2024-05-31. 31.5.2024, 31 May 2024, May 2024 and 2024 will do too.",
        [var one, var other] when Until is not null => $"{text} may be {Long(one)} or {Long(other)}. In a range, write one of those.",
        _ => null,
    };
}
