using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Tests.Dashboard;

namespace MarNode.Tests.Config;

/// <summary>Runs each example as it stands, but on loopback and without its waits.</summary>
public sealed class ExampleTests
{
    [Theory]
    [InlineData("in-front-of-pacs", "CT_1/: original to pacs, corrected to pacs")]
    [InlineData("in-front-of-pacs", "CT_1/Brain perfusion: original to pacs", "CT_2/AC joint: original to pacs, corrected to pacs")]
    [InlineData("beside-pacs", "PACS/: corrected to pacs")]
    [InlineData("radiotherapy", "CT_1/: original to pacs")]
    [InlineData("per-scanner", "CT_ER/Liver biopsy: original to pacs", "CT_2/Left hip: original to pacs, corrected to research", "CT_1/Left hip: original to pacs, corrected to pacs")]
    public async Task An_example_sends_each_scan_where_it_says(string example, params string[] journeys)
    {
        using var pacs = new ScriptedPacs();
        await using var node = await TestNode.StartAsync(settings => Adopt(settings, example, pacs.Port));
        var scans = journeys.Select(journey => journey.Split('/', ':')).ToList();

        foreach (var scan in scans)
        {
            node.CallingAeTitle = scan[0];
            await node.SendAsync(Scans.Hip(image => image.Set(DicomTag.ProtocolName, scan[1])));
        }

        await node.IdleAsync();
        var deliveries = (await node.GetAsync("/api/series"))["series"]!.AsArray().Reverse().Select(series => series!["deliveries"]!.AsArray()).ToList();
        Assert.Equal(journeys, scans.Zip(deliveries, (scan, tallies) => $"{scan[0]}/{scan[1]}: {string.Join(", ", tallies.Select(Describe))}"));
        Assert.Equal(3 * deliveries.Sum(tallies => tallies.Count), pacs.Received.Count);

        static string Describe(JsonNode? tally) => $"{((bool)tally!["corrected"]! ? "corrected" : "original")} to {tally["destination"]}";
    }

    [Fact]
    public async Task The_example_for_radiotherapy_sends_a_correction_only_after_a_review_and_with_outlines()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await TestNode.StartAsync(settings => Adopt(settings, "radiotherapy", pacs.Port));
        node.CallingAeTitle = "RT_CT1";

        await node.SendAsync(Scans.Hip());
        await node.UntilAsync("/api/series?show=held", page => page["series"]!.AsArray().Count == 1);
        await node.IdleAsync();
        Assert.Equal(2 * 3, pacs.Received.Count);

        await node.PostAsync("/api/series/1/release");
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Received.Count == (3 * 3) + 1), "the MAR series and its outlines");
        Assert.Single(pacs.Received, copy => copy.SopClassUid == "1.2.840.10008.5.1.4.1.1.481.3");
    }

    [Theory]
    [InlineData(false, 3, "made for calcium scoring")]
    [InlineData(true, 6, "derivedSeriesInstanceUid\":\"2.25")]
    public async Task A_measured_series_is_corrected_only_on_a_route_that_asks_for_it(bool asks, int received, string shown)
    {
        await using var node = await TestNode.StartAsync(settings => settings["Routes"]![0]!["CorrectMeasuredSeries"] = asks);

        await node.SendAsync(Scans.Hip(image => image.Set(DicomTag.SeriesDescription, "DS_CaScSeq 3.0")));
        await node.IdleAsync();

        Assert.Equal(received, node.Pacs.Received.Count);
        Assert.Contains(shown, await node.Http.GetStringAsync("/api/series/1"));
    }

    [Fact]
    public async Task An_example_refuses_a_sender_that_it_does_not_name()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await TestNode.StartAsync(settings => Adopt(settings, "in-front-of-pacs", pacs.Port));
        node.CallingAeTitle = "STRANGER";

        await Assert.ThrowsAsync<DicomNetworkException>(() => node.SendAsync(Scans.Plain("unasked")));
    }

    [Fact]
    public async Task The_example_on_request_corrects_a_series_only_once_it_is_sent_to_the_second_title()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await TestNode.StartAsync(settings => Adopt(settings, "on-request", pacs.Port));
        node.CallingAeTitle = "CT_1";
        var hip = Scans.Hip();
        int Derived() => pacs.Received.Select(copy => copy.SopInstanceUid).Except(hip.Select(slice => slice.Meta.SopInstanceUid)).Count();

        await node.SendAsync(hip);
        await node.IdleAsync();
        Assert.Equal((3, 0), (pacs.Received.Count, Derived()));

        node.CalledAeTitle = "MARNODE_MAR";
        await node.SendAsync(hip);
        await node.IdleAsync();
        Assert.Equal(3, Derived());
    }

    [Fact]
    public async Task The_example_for_priors_returns_only_the_correction_of_what_is_pulled()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await TestNode.StartAsync(settings => Adopt(settings, "priors", pacs.Port));
        var hip = Scans.Hip(image => image.Set(DicomTag.AccessionNumber, "A1"));
        new ScriptedArchive(hip) { MovePort = () => node.Host.Node.Port }.Serve(pacs);

        await node.PostAsync("/api/destinations/pacs/pull", """{"accessionNumber":"A1"}""");
        await node.UntilAsync("/api/pulls/1", pull => pull.Text("series/deliveries/0/delivered") == "3");

        Assert.Equal(3, pacs.Received.Count);
        Assert.Empty(pacs.Received.Select(copy => copy.SopInstanceUid).Intersect(hip.Select(slice => slice.Meta.SopInstanceUid)));
    }

    [Fact]
    public async Task The_TLS_example_speaks_mutual_TLS_and_serves_HTTPS_behind_a_login()
    {
        using var folder = new TempFolder();
        using var authority = new TestCertificates(folder.Path);
        var (files, port) = (authority.Issue("node"), Loopback.FreePort());
        await using var node = await TestNode.StartAsync(settings =>
        {
            // The node stands in for its own PACS, so that one C-ECHO proves both ends.
            Adopt(settings, "tls", port, text => text.Replace("node.pem", files.Certificate).Replace("node.key", files.Key).Replace("authority.pem", authority.Authority).Replace("\"PACS\"", "\"MARNODE\""));
            (settings["Listener"]!["Port"], settings["Dashboard"]!["Url"], settings["Dashboard"]!["Users"]) = (port, "https://127.0.0.1:0", TestNode.Users);
        });
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = DicomTls.Client(authority.Authority, null, null, null) });
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"admin:{TestNode.Password}")));

        using var echo = await http.PostAsync($"{node.Host.DashboardUrl}/api/destinations/pacs/echo", new StringContent("", Encoding.UTF8, "application/json"));

        Assert.Contains("pacs answered C-ECHO", await echo.Content.ReadAsStringAsync());
        await Assert.ThrowsAsync<DicomNetworkException>(() => node.SendAsync(Scans.Plain("in the clear")));
    }

    private static void Adopt(JsonObject settings, string example, int pacsPort, Func<string, string>? edit = null)
    {
        var text = File.ReadAllText(Path.Combine(Repository.Root, "config", $"{example}.json"));
        foreach (var (name, section) in JsonNode.Parse(edit?.Invoke(text) ?? text)!["MarNode"]!.AsObject().Where(section => section.Key != "Series"))
        {
            settings[name] = section!.DeepClone();
        }

        (settings["Listener"]!["Address"], settings["Listener"]!["Port"]) = ("127.0.0.1", 0);
        foreach (var (_, destination) in settings["Destinations"]!.AsObject())
        {
            (destination!["Host"], destination["Port"]) = ("127.0.0.1", pacsPort);
        }
    }
}
