using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using CsvHelper;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Storage;

namespace MarNode.Tests.Dashboard.Auditing;

[Collection(nameof(Ledgers))]
public sealed class AuditTests(Ledgers ledgers)
{
    private const string HostileId = "=1+1,\"</a>&\uFFFE";
    private const string HostileTitle = "@<x y=\"1\">&";

    [SkippableTheory]
    [MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task An_administrator_learns_who_saw_a_patient_and_exports_it_as_text(string ledger)
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger) + WithUsers);
        node.CallingAeTitle = HostileTitle;
        await node.SendAsync([.. Hostile(), .. Scans.Plain("other", patientId: "P-2")]);
        await Loopback.UntilAsync(async () => await CountAsync(node, "kind = 'Sent'") == 2, "the deliveries");
        using var viewer = node.Browser().As("Viewer");
        foreach (var path in new[] { "/api/series?q=secretname", "/api/series/1", "/api/series/1", "/api/images/1", "/api/images/1/hu" })
        {
            Assert.Equal(HttpStatusCode.OK, await viewer.StatusAsync(path));
        }

        await node.Http.SignInAsync("Admin");
        await node.PostAsync("/api/series/1/resend", """{ "destination": "pacs" }""");
        var query = $"?patientId={Uri.EscapeDataString(HostileId)}";
        var entries = (await node.GetAsync($"/api/audit{query}"))["entries"];

        Assert.Equal(["Action", "ImagesViewed", "SeriesViewed", "Listed", "Sent", "Received"], entries.Each("kind"));
        Assert.Equal(["Admin", "Viewer", "Viewer", "Viewer"], entries.Each("actor").Take(4));
        Assert.Equal(["127.0.0.1"], entries.Each("address").Where(address => address != "null").Distinct());
        Assert.DoesNotContain("</a>&", await node.Http.GetStringAsync($"/audit{query}"));
        Assert.DoesNotContain("secretname", await node.Http.GetStringAsync("/api/audit.csv"), StringComparison.OrdinalIgnoreCase);
        using var csv = new CsvReader(new StreamReader(await node.Http.GetStreamAsync($"/api/audit.csv{query}")), CultureInfo.InvariantCulture);
        var rows = csv.GetRecords<dynamic>().Cast<IDictionary<string, object>>().ToList();
        Assert.Equal(entries.Each("kind"), rows.Select(row => $"{row["kind"]}"));
        Assert.Equal(($"'{HostileId}", $"'{HostileTitle}"), ($"{rows[^1]["patientId"]}", $"{rows[^1]["actor"]}"));
    }

    [SkippableFact]
    public async Task Rsyslog_gets_each_kind_of_event_and_misses_none_while_it_is_down_or_refuses_the_node()
    {
        await using var syslog = new Rsyslog();
        await syslog.StartAsync();
        await using var node = await TestNode.StartForwardingAsync(WithUsers + (settings => settings["Audit"] = syslog.Settings));
        await Loopback.UntilAsync(() => Task.FromResult(syslog.Received.Length == 1), "the start's message");
        await syslog.StopAsync();

        node.CallingAeTitle = HostileTitle;
        await node.SendAsync(Hostile());
        node.Archive(Scans.Plain("prior", patientId: "P-3"));
        node.CalledAeTitle = "WRONG";
        await Assert.ThrowsAnyAsync<DicomNetworkException>(() => node.SendAsync(Hostile()));
        await node.Browser().As("Viewer").StatusAsync("/api/audit");
        await node.Http.SignInAsync("Admin", "wrong");
        await node.Http.SignInAsync("Admin");
        await node.IdleAsync();
        await Task.WhenAll(node.GetAsync("/api/series?q=a"), node.GetAsync("/api/series/1"), node.Http.StatusAsync("/api/images/1"), node.GetAsync("/api/audit"));
        await node.PostAsync("/api/destinations/pacs/find", """{ "patientId": "P-3" }""");
        await node.PostAsync("/api/series/1/retry");
        await node.PostAsync("/api/destinations/pacs/echo");
        await node.UntilAsync("/health", health => $"{health["problems"]}".Contains("Audit messages cannot be sent"));
        await node.Http.SignOutAsync();

        node.Settings["Audit"]!["Tls"] = new JsonObject { ["TrustedCertificatesFile"] = syslog.Settings.Text("Tls/TrustedCertificatesFile") };
        await node.RestartAsync();
        await syslog.StartAsync();
        await Loopback.UntilAsync(
            () => node.Host.Node.Part<Ledger>().ReadAsync(session => SyslogQueue.Error(session) != "Connection refused."),
            "a try without a certificate");
        node.Settings["Audit"] = syslog.Settings;
        await node.RestartAsync();
        await Loopback.UntilAsync(async () => await CountAsync(node, "is_unsent") == 0, "the messages to go");
        var all = await CountAsync(node, "TRUE");
        await Loopback.UntilAsync(() => Task.FromResult(syslog.Received.Length >= all), "rsyslog to write them");

        Assert.Equal(all, syslog.Received.Select(received => $"{received.Message}").Distinct().Count());
        Assert.Equal(["85 1 marnode DICOM+RFC3881"], syslog.Received.Select(received => received.Header).Distinct());
        Assert.All(Enum.GetNames<AuditKind>(), kind => Assert.NotEqual(0, node.Host.Node.Part<Ledger>().Read(Count($"kind = '{kind}'"))));
        Assert.Equal(
            [
                "110100 110120 E 0; 110150;", "110100 110121 E 0; 110150;", "110101  R 0; ; 12",
                "110103  R 0; ; 110180 2", "110103 Retry U 4; ; 110180 2",
                "110104  C 0; 110153 110152; 110180 2", "110104  R 0; 110153 110152; 110180 2",
                "110110  R 0; ; 2", "110112  E 0; 110153 110152; 10",
                "110113 110132 E 4; ;", "110113 Echo E 0; ;", "110113 Refused E 4; ;",
                "110114 110122 E 0; ;", "110114 110122 E 4; ;", "110114 110123 E 0; ;",
            ],
            syslog.Received.Select(received => Outline(received.Message)).Distinct().Order(StringComparer.Ordinal));
        var arrival = syslog.Received.Single(received => Outline(received.Message).StartsWith("110104  C", StringComparison.Ordinal)).Message;
        Assert.Equal(HostileTitle, arrival.Element("ActiveParticipant")!.Attribute("UserID")!.Value);
        Assert.Equal(HostileId.Replace('\uFFFE', '\uFFFD'), arrival.Elements().Last().Attribute("ParticipantObjectID")!.Value);
        Assert.DoesNotContain(syslog.Received, received => $"{received.Message}".Contains("Secretname"));
    }

    private static Action<JsonObject> WithUsers => settings => settings["Dashboard"]!["Users"] = TestNode.UsersByRole;

    private static DicomFile[] Hostile() => Scans.Plain("a", "Secretname^Anna", customize: image =>
        image.Set(DicomTag.SpecificCharacterSet, "ISO_IR 192").Set(DicomTag.PatientID, HostileId));

    private static Func<LedgerSession, int> Count(string condition) => session => session.First<int>($"SELECT count(*) FROM audit WHERE {condition}");

    private static Task<int> CountAsync(TestNode node, string condition) => node.Host.Node.Part<Ledger>().ReadAsync(Count(condition));

    /// <summary>What the tables of PS3.15 A.5.3 prescribe: the event, its type, action and outcome; the roles; and the kinds of object.</summary>
    private static string Outline(XElement message)
    {
        string Codes(string element) => string.Join(' ', message.Descendants(element).Select(code => code.Attribute("csd-code")!.Value));
        var happened = message.Element("EventIdentification")!;
        return ($"{Codes("EventID")} {Codes("EventTypeCode")} {happened.Attribute("EventActionCode")!.Value} "
            + $"{happened.Attribute("EventOutcomeIndicator")!.Value}; {Codes("RoleIDCode")}; {Codes("ParticipantObjectIDTypeCode")}").TrimEnd();
    }
}
