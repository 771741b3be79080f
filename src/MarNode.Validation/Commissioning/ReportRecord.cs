using System.Text.Json;
using System.Text.Json.Serialization;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Projections;

namespace MarNode.Validation.Commissioning;

/// <summary>
/// A case, and the figures of each image in it by their measures' names. Those that could not be taken are left out.
/// </summary>
internal sealed record CaseRecord(CasePlan Plan, Dictionary<string, Dictionary<string, double>> Figures);

/// <summary>
/// What a later run needs of a report in order to repeat it. Later releases may add properties, but change none.
/// </summary>
/// <param name="Release">That of MarNode.</param>
/// <param name="Date">The day of the report.</param>
/// <param name="Seed">That of its plan.</param>
/// <param name="IsExtendedScale">That of its simulated scans.</param>
/// <param name="Judged">The image whose verdict was the command's.</param>
/// <param name="Settings">All that decides each pipeline's result, by its name and in the report's order.</param>
/// <param name="LeftOut">The sentences for the kinds of implant without cases.</param>
/// <param name="Cases">In the order of their numbers.</param>
internal sealed record ReportRecord(
    string Release,
    DateOnly Date,
    int Seed,
    bool IsExtendedScale,
    string Judged,
    OrderedDictionary<string, string> Settings,
    string[] LeftOut,
    CaseRecord[] Cases)
{
    public const string FileName = "cases.json";

    private const int PresentVersion = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        IncludeFields = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter() },
    };

    [JsonPropertyOrder(-1)]
    public int Version { get; init; } = PresentVersion;

    public static ReportRecord Of(Report report) => new(
        DicomImplementation.Version,
        DateOnly.FromDateTime(DateTime.Now),
        report.Seed,
        report.IsExtendedScale,
        report.Images[report.Judged],
        new(report.Pipelines.Select(one => KeyValuePair.Create(one.Name,
            FormattableString.Invariant($"{one.Settings}, threshold {report.ThresholdHu} HU")))),
        [.. report.LeftOut],
        [.. report.Cases.Select(one => new CaseRecord(one.Plan,
            report.Images.Zip(one.Readings, (name, reading) => (name, Named(reading))).ToDictionary()))]);

    /// <param name="folder">An earlier report's.</param>
    /// <exception cref="UnsuitableInputException">It has no record, or one that cannot be read.</exception>
    public static ReportRecord Read(string folder)
    {
        var path = Path.Combine(folder, FileName);
        if (!File.Exists(path))
        {
            throw new UnsuitableInputException(File.Exists(Path.Combine(folder, Report.CsvName))
                ? $"The report in '{folder}' has no {FileName}, so its cases cannot be repeated. Commission once "
                    + "without --against, and keep all of OUT."
                : $"'{folder}' holds no report. Give the OUT of an earlier commissioning.");
        }

        try
        {
            var text = TextFile.Read(path, FileName, TextFile.MaxTableBytes);
            JsonFields.Parse(text, FileName).RefuseVersionsAfter(PresentVersion);
            return JsonSerializer.Deserialize<ReportRecord>(text, Json) is { Cases.Length: > 0 } record
                && Array.TrueForAll(record.Cases, IsKnown)
                ? record
                : throw new JsonException("It has no cases, or one of an unknown kind.");
        }
        catch (Exception wrong) when (wrong is JsonException or ProjectionDataException)
        {
            throw new UnsuitableInputException($"'{path}' cannot be read. {wrong.Message}");
        }
    }

    public void Save(string folder) =>
        File.WriteAllText(Path.Combine(folder, FileName), JsonSerializer.Serialize(this, Json));

    private static bool IsKnown(CaseRecord one) => one.Plan.Site is { } site
        ? site.Places.Length >= 2 && ImplantKind.All.Any(kind => kind.Name == one.Plan.Kind && kind.Sites.Contains(site.Kind))
        : one.Plan.Kind == CasePlan.Phantom;

    private static Dictionary<string, double> Named(CaseReading reading) =>
        Criterion.All.Zip(reading.Values, (criterion, value) => (criterion.Measure.Name, value))
            .Where(one => double.IsFinite(one.value)).ToDictionary();
}
