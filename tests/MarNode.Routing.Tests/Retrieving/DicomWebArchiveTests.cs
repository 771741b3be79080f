using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Web;
using MarNode.Dicom;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Retrieving;

/// <summary>The answers that PS3.18 allows, and that Orthanc does not give.</summary>
public sealed class DicomWebArchiveTests : IAsyncLifetime
{
    private static readonly DicomFile[] Hip = Priors.Series("A1", slices: 2);
    private static readonly Query Studies = new(
        QueryLevel.Study, new Dictionary<DicomTag, string> { [DicomTag.PatientID] = "a&b" }, FoundStudy.Attributes, Limit: 10);

    private readonly Collector _target = new();
    private ScriptedWebServer _server = null!;

    private DicomWebArchive Archive => new(() => new DicomWebClients(TimeProvider.System).Create(new DestinationSettings { Url = _server.Url }));

    public async Task InitializeAsync() => _server = await ScriptedWebServer.StartAsync();

    public async Task DisposeAsync() => await _server.DisposeAsync();

    [Theory]
    [InlineData(204, "")]
    [InlineData(200, "")]
    [InlineData(200, "[]")]
    public async Task Each_form_of_an_empty_result_is_no_match(int status, string body)
    {
        _server.Answer = (_, response) => response.SendAsync(status, body);

        var answer = await Archive.FindAsync(Studies, default);

        Assert.Equal((0, false), (answer.Matches.Count, answer.HasMore));
        Assert.StartsWith("/studies?PatientID=a%26b&", _server.Received[0].Target);
    }

    [Theory]
    [InlineData(7, true, 7, false)]
    [InlineData(10, true, 10, false)]
    [InlineData(11, true, 10, true)]
    [InlineData(7, false, 3, true)]
    [InlineData(3, false, 3, false)]
    public async Task Short_pages_are_followed_to_the_end_or_the_limit(int held, bool heedsOffset, int found, bool hasMore)
    {
        _server.Answer = (request, response) =>
        {
            var offset = heedsOffset ? int.Parse(HttpUtility.ParseQueryString(request.Target)["offset"]!, CultureInfo.InvariantCulture) : 0;
            var page = Enumerable.Range(1, held).Skip(offset).Take(3).Select(number => $$$"""{"0020000D":{"vr":"UI","Value":["1.{{{number}}}"]}}""");
            (string, string)[] warning = offset + 3 < held ? [("Warning", $"299 pacs: There are {held - offset - 3} additional results that can be requested")] : [];
            return response.SendAsync(200, $"[{string.Join(',', page)}]", warning);
        };

        var answer = await Archive.FindAsync(Studies, default);

        Assert.Equal(Enumerable.Range(1, found).Select(number => $"1.{number}"), answer.Matches.Select(match => match.GetString(DicomTag.StudyInstanceUID)));
        Assert.Equal(hasMore, answer.HasMore);
    }

    [Fact]
    public void Names_numbers_and_empty_values_are_read_as_annex_F_writes_them()
    {
        var json = JsonNode.Parse("""
            [{ "00100010": { "vr": "PN", "Value": [{ "Alphabetic": "Yamada^Tarou", "Ideographic": "山田^太郎" }] },
               "00080061": { "vr": "CS", "Value": ["CT", null, "SR"] },
               "00080050": { "vr": "SH" },
               "00201209": { "vr": "IS", "Value": [12] } }]
            """)!.ToJsonString();

        var match = DicomJson.ReadMatches(new MemoryStream(Encoding.UTF8.GetBytes(json)), [.. FoundStudy.Attributes, .. FoundSeries.Attributes]).Single();

        Assert.Equal("Yamada^Tarou=山田^太郎", match.GetString(DicomTag.PatientName));
        Assert.Equal(["CT", "", "SR"], match.GetStrings(DicomTag.ModalitiesInStudy));
        Assert.Equal((null, 12), (match.GetString(DicomTag.AccessionNumber), match.GetInt32(DicomTag.NumberOfSeriesRelatedInstances)));
    }

    [Theory]
    [InlineData(200, "<html>Sign in</html>", "Refused", "not DICOM JSON")]
    [InlineData(200, """{"error":1}""", "Refused", "not DICOM JSON")]
    [InlineData(404, "", "Refused", "HTTP 404")]
    [InlineData(413, "", "Refused", "too many matches")]
    [InlineData(502, "", "Unavailable", "HTTP 502")]
    public async Task A_search_that_fails_is_not_taken_for_an_empty_one(int status, string body, string kind, string told)
    {
        _server.Answer = (_, response) => response.SendAsync(status, body);

        var failure = await Assert.ThrowsAsync<RetrievalException>(() => Archive.FindAsync(Studies, default));

        Assert.Equal(kind, failure.Kind.ToString());
        Assert.Contains(told, failure.Message);
    }

    [Theory]
    [InlineData(200, null)]
    [InlineData(206, "The destination answered WADO-RS with HTTP 206 (Partial Content).")]
    public async Task Each_part_gives_its_data_set_byte_for_byte(int status, string? trouble)
    {
        Serve(_ => (status, Multipart(Hip)));

        var report = await Archive.RetrieveAsync("1.1", "1.2", _target, default);

        Assert.Equal(trouble, report.Trouble);
        Assert.Equal(Hip.Select(Scans.Bytes), _target.Datasets);
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(12)]
    public async Task A_body_that_ends_without_its_last_boundary_is_cut_short_and_its_last_part_is_dropped(int missingBytes)
    {
        Serve(_ => (200, Multipart(Hip)[..^missingBytes]));

        var failure = await Assert.ThrowsAsync<RetrievalException>(() => Archive.RetrieveAsync("1.1", "1.2", _target, default));

        Assert.Equal(RetrievalFailure.CutShort, failure.Kind);
        Assert.Equal([Hip[0].Bytes()], _target.Datasets);
    }

    [Theory]
    [InlineData(406)]
    [InlineData(200)]
    public async Task A_series_that_cannot_be_had_or_decoded_as_stored_is_asked_for_in_the_default_syntax(int status)
    {
        var highThroughput = new DicomFile(Hip[0].Dataset.Clone().Remove(DicomTag.PixelData), DicomTransferSyntax.FromUid("1.2.840.10008.1.2.4.201"));
        Serve(request => request.Headers["Accept"].Contains("transfer-syntax=*") ? (status, Multipart(highThroughput)) : (200, Multipart(Hip)));

        await Archive.RetrieveAsync("1.1", "1.2", _target, default);

        Assert.Equal(Hip.Select(Scans.Bytes), _target.Datasets);
    }

    private static byte[] Multipart(params DicomFile[] files) =>
    [
        .. files.SelectMany(file => (byte[])[.. "--frontier\r\nContent-Type: application/dicom\r\n\r\n"u8, .. file.Meta.ToBytes(), .. file.Bytes(), .. "\r\n"u8]),
        .. "--frontier--"u8,
    ];

    private void Serve(Func<ReceivedRequest, (int Status, byte[] Body)> answer) => _server.Answer = async (request, response) =>
    {
        (response.StatusCode, var body) = answer(request);
        response.ContentType = "multipart/related; type=\"application/dicom\"; boundary=\"frontier\"";
        await response.Body.WriteAsync(body);
    };

    private sealed class Collector : IRetrievalTarget
    {
        public List<byte[]> Datasets { get; } = [];

        public long MaxObjectBytes => 1 << 20;

        public async Task StoreAsync(DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
        {
            using var bytes = new MemoryStream();
            await dataset.CopyToAsync(bytes, cancellation);
            Datasets.Add(bytes.ToArray());
        }

        public Task UntilSilentAsync(TimeSpan time, CancellationToken cancellation) => Task.CompletedTask;
    }
}
