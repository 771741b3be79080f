using System.Collections.Concurrent;
using System.Collections.Specialized;
using System.Globalization;
using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using System.Web;
using MarNode.Dicom;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace MarNode.TestSupport;

/// <summary>
/// A DICOMweb service on loopback that keeps what it is sent. This is what PS3.18 asks of all; each subclass adds what
/// one product's documents say.
/// </summary>
public abstract class WebArchive(string root) : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, DicomFile> _held = new();
    private ScriptedWebServer _server = null!;

    public string Url => $"{_server.Url}{root}";

    public List<DicomFile> Held =>
        [.. _held.OrderBy(file => file.Key, StringComparer.Ordinal).Select(file => file.Value)];

    public List<ReceivedRequest> Requests => _server.Received;

    /// <summary>The statuses with which the next requests are answered, whatever they ask.</summary>
    public ConcurrentQueue<int> Troubles { get; } = new();

    protected string TokenUrl => $"{_server.Url}/token";

    protected string Token { get; } = Guid.NewGuid().ToString("N");

    public async Task StartAsync()
    {
        _server = await ScriptedWebServer.StartAsync();
        _server.Answer = AnswerAsync;
    }

    /// <summary>A destination's section of the configuration. Any file that it names is put into the folder.</summary>
    public abstract JsonObject Destination(string folder);

    public void Keep(DicomFile file) => _held[file.Meta.SopInstanceUid] = file;

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    protected static JsonObject Stored(DicomFile file) => new() { ["00081199"] = Attribute("SQ", Reference(file)) };

    protected static JsonObject Failed(DicomFile file, int reason, string? detail = null)
    {
        var item = Reference(file);
        item["00081197"] = Attribute("US", reason);
        if (detail is not null)
        {
            item["00091097"] = Attribute("LT", detail);
        }

        return new JsonObject { ["00081198"] = Attribute("SQ", item) };
    }

    /// <summary>For each word of the key, whether it starts a word of the name.</summary>
    protected static IEnumerable<bool> Prefixes(string key, string name) => key.Split(' ', '^')
        .Select(start => name.Split(' ', '^').Any(word => word.StartsWith(start, StringComparison.OrdinalIgnoreCase)));

    protected static int Number(NameValueCollection query, string name, int otherwise = 0) =>
        query[name] is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : otherwise;

    protected DicomFile? Older(DicomFile file) => _held.GetValueOrDefault(file.Meta.SopInstanceUid);

    protected virtual bool GivesToken(NameValueCollection form) => false;

    protected virtual bool IsSignedIn(ReceivedRequest request) => request.Authorization == $"Bearer {Token}";

    /// <summary>Answers a POST or a PUT of one file.</summary>
    protected abstract (int Status, JsonObject? Report) Store(string method, DicomFile file);

    protected abstract bool TakesSearch(NameValueCollection query);

    protected abstract bool Matches(string key, string value, bool isFuzzyName);

    /// <summary>Whether a match holds an attribute that was asked for.</summary>
    protected virtual bool Returns(string keyword) => true;

    protected virtual Task RetrieveAsync(List<DicomFile> files, bool isInstance, string accept, HttpResponse response)
    {
        response.ContentType = "multipart/related; type=\"application/dicom\"; boundary=part";
        var head = "--part\r\nContent-Type: application/dicom\r\n\r\n"u8.ToArray();
        var parts = files.SelectMany(file => (byte[])[.. head, .. Bytes(file), .. "\r\n"u8]);
        return response.Body.WriteAsync((byte[])[.. parts, .. "--part--"u8]).AsTask();
    }

    protected static byte[] Bytes(DicomFile file)
    {
        using var bytes = new MemoryStream();
        file.Save(bytes);
        return bytes.ToArray();
    }

    private static JsonObject Reference(DicomFile file) =>
        new() { ["00081155"] = Attribute("UI", file.Meta.SopInstanceUid) };

    private static JsonObject Attribute(string vr, params JsonNode?[] values) =>
        new() { ["vr"] = vr, ["Value"] = new JsonArray(values) };

    private static string Name(DicomTag tag) => $"{tag.Group:X4}{tag.Element:X4}";

    private static JsonObject Json(DicomDataset dataset, Func<DicomTag, bool> isWanted) => new(
        dataset.Select(element => element.Tag).Where(tag => tag != DicomTag.PixelData && isWanted(tag)).Select(tag =>
        {
            JsonNode?[] values = dataset[tag] switch
            {
                DicomSequence sequence => [.. sequence.Items.Select(item => Json(item, _ => true))],
                _ when tag == DicomTag.PatientName => [new JsonObject { ["Alphabetic"] = dataset.GetString(tag) }],
                _ => [.. dataset.GetStrings(tag).Select(text => JsonValue.Create(text))],
            };
            return KeyValuePair.Create(Name(tag), (JsonNode?)Attribute($"{dataset[tag]!.VR}", values));
        }));

    private async Task AnswerAsync(ReceivedRequest request, HttpResponse response)
    {
        var (path, query) = (response.HttpContext.Request.Path.Value!, $"{response.HttpContext.Request.QueryString}");
        if (path == "/token")
        {
            await (GivesToken(HttpUtility.ParseQueryString(request.Text))
                ? response.SendAsync(200, $$"""{ "access_token": "{{Token}}", "expires_in": 3599 }""")
                : response.SendAsync(400, """{ "error": "invalid_grant" }"""));
        }
        else if (!IsSignedIn(request) || !path.StartsWith($"{root}/studies", StringComparison.Ordinal))
        {
            await response.SendAsync(IsSignedIn(request) ? 404 : 401);
        }
        else if (Troubles.TryDequeue(out var trouble))
        {
            await response.SendAsync(trouble);
        }
        else if (request.Method != "GET")
        {
            var boundary = MediaTypeHeaderValue.Parse(request.Headers["Content-Type"]).Parameters
                .Single(parameter => parameter.Name == "boundary").Value!;
            var part = await new MultipartReader(boundary, new MemoryStream(request.Body)).ReadNextSectionAsync();
            var file = new MemoryStream();
            await part!.Body.CopyToAsync(file);
            var (status, report) = Store(request.Method, DicomFile.Open(new MemoryStream(file.ToArray())));
            await response.SendAsync(status, report?.ToJsonString() ?? "");
        }
        else
        {
            await GetAsync(path[root.Length..].Split('/')[1..], HttpUtility.ParseQueryString(query), request, response);
        }
    }

    private Task GetAsync(string[] steps, NameValueCollection query, ReceivedRequest request, HttpResponse response)
    {
        DicomTag[] levels = [DicomTag.StudyInstanceUID, DicomTag.SeriesInstanceUID, DicomTag.SOPInstanceUID];
        var files = Held.FindAll(file => Enumerable.Range(0, steps.Length / 2)
            .All(level => file.Dataset.GetString(levels[level]) == steps[(2 * level) + 1]));
        if (steps.Length % 2 == 0)
        {
            return files.Count == 0
                ? response.SendAsync(404)
                : RetrieveAsync(files, steps.Length == 6, request.Headers["Accept"], response);
        }

        if (!TakesSearch(query))
        {
            return response.SendAsync(400);
        }

        var keys = query.AllKeys.Except(["limit", "offset", "includefield", "fuzzymatching"]).ToList();
        var fields = query.GetValues("includefield") ?? [];
        var page = files.GroupBy(file => file.Dataset.GetString(levels[steps.Length / 2]))
            .Select(group => group.First().Dataset.Clone()
                .Set(
                    DicomTag.ModalitiesInStudy,
                    [.. group.Select(file => file.Dataset.GetString(DicomTag.Modality)!).Distinct()])
                .Set(DicomTag.NumberOfSeriesRelatedInstances, group.Count()))
            .Where(match =>
                keys.TrueForAll(key => match.Any(element => element.Tag.Keyword == key && Has(match, element.Tag))))
            .Skip(Number(query, "offset"))
            .Take(Number(query, "limit", 100))
            .Select(match => Json(match, IsWanted))
            .ToArray<JsonNode?>();
        return page.Length == 0 ? response.SendAsync(204) : response.SendAsync(200, new JsonArray(page).ToJsonString());

        bool IsWanted(DicomTag tag) => Returns(tag.Keyword ?? "")
            && (keys.Contains(tag.Keyword) || fields.Contains("all") || fields.Contains(Name(tag))
                || levels.Contains(tag));

        bool Has(DicomDataset match, DicomTag tag) => match.GetStrings(tag).Any(value =>
            query[tag.Keyword]!.Split('-') is [var first, var last] && tag == DicomTag.StudyDate
                ? string.CompareOrdinal(first, value) <= 0 && string.CompareOrdinal(value, last) <= 0
                : Matches(query[tag.Keyword]!, value, tag == DicomTag.PatientName && query["fuzzymatching"] == "true"));
    }
}
