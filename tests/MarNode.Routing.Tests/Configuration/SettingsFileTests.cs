using System.Text;
using System.Text.Json;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Configuration;

public sealed class SettingsFileTests
{
    private const string Plain = """
        {
          "MarNode": {
            "Listener": { "Port": 104 },
            "Destinations": { "pacs": { "AeTitle": "PACS", "Host": "127.0.0.1", "Port": 4242 } },
            "Routes": [
              { "Name": "Hüfte", "Match": { "Modality": "CT" }, "ForwardTo": ["pacs"], "Pipeline": "li" }
            ]
          }
        }
        """;

    private static readonly string Folder = Path.GetFullPath("site");

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-32", true, "\n")]
    public void A_file_reads_the_same_however_it_was_saved(string encodingName, bool marked, string newLine)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var typed = Plain.Replace("\"Port\": 104 }", "\"port\": \"104\", /* was 11112 */ } // the old one").Replace("// the old one,", ", // the old one")
            .Replace("MarNode", "MARNODE").Replace("[\"pacs\"]", "\" pacs \"").Replace("\"li\" }", "\"li\", },").ReplaceLineEndings(newLine);

        Assert.Equal(JsonSerializer.Serialize(Load(Encoding.UTF8.GetBytes(Plain))), JsonSerializer.Serialize(Load([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(typed)])));
    }

    [Fact]
    public void A_legacy_code_page_is_refused_with_its_line_unless_it_is_in_a_comment()
    {
        Assert.StartsWith("site.json line 6: this line is not Unicode", Assert.Throws<ConfigurationException>(() => Load(Encoding.Latin1.GetBytes(Plain))).Message);
        Assert.Equal(104, Load(Encoding.Latin1.GetBytes("// Hüfte\n" + Plain.Replace("ü", "ue"))).Listener.Port);
    }

    [Theory]
    [InlineData("utf-16", " ")]
    [InlineData("utf-16BE", " ")]
    [InlineData("utf-32", " ")]
    [InlineData("latin1", "\u00A0")]
    public void A_file_in_an_encoding_that_it_does_not_state_is_refused_with_the_cure(string encoding, string indent)
    {
        var content = Encoding.GetEncoding(encoding).GetBytes(Plain.Replace("  ", indent));

        Assert.EndsWith("Save the file as UTF-8.", Assert.Throws<ConfigurationException>(() => Load(content)).Message);
    }

    [Theory]
    [InlineData("104 },", "104 }", "line 4: this is not valid JSON")]
    [InlineData("\"Port\": 104", "\"Prot\": 104", "line 3: MarNode:Listener:Prot is not a setting. Did you mean \"Port\"?")]
    [InlineData("\"Listener\"", "\"Listner\"", "line 3: MarNode:Listner is not a setting. Did you mean \"Listener\"?")]
    [InlineData("104", "70000", "line 3: MarNode:Listener:Port must be from 0 to 65535, not 70000.")]
    [InlineData("104", "\"dicom\"", "line 3: MarNode:Listener:Port must be a number")]
    [InlineData("104", "10.4", "line 3: MarNode:Listener:Port must be a whole number")]
    [InlineData("104", "104, \"port\": 105", "line 3: \"port\" was given before")]
    [InlineData("104", "104, \"Address\": \"127.1\"", "line 3: MarNode:Listener:Address must be an IP address")]
    [InlineData("104", "104, \"AllowedAddresses\": [\"127.0.0.1/40\"]", "line 3: MarNode:Listener:AllowedAddresses:0 must be")]
    [InlineData("104", "104, \"Tls\": { \"CertificateFile\": \"absent.pem\" }", "line 3: MarNode:Listener:Tls cannot be used")]
    [InlineData("104", "104, \"Tls\": { \"CertificateFile\": \"C:\\new.pem\" }", "line 3: a backslash made a control character")]
    [InlineData(", \"Port\": 4242", "", "line 4: MarNode:Destinations:pacs:Port is missing.")]
    [InlineData("\"PACS\"", "\"A_TITLE_OF_17_CHA\"", "line 4: MarNode:Destinations:pacs:AeTitle must be 1 to 16")]
    [InlineData("127.0.0.1", "pacs:4242", "line 4: MarNode:Destinations:pacs:Host must be a host name")]
    [InlineData("[\"pacs\"]", "[\"pax\"]", "line 6: MarNode:Routes:0:ForwardTo:0 is \"pax\", which is not in Destinations. Did you mean \"pacs\"?")]
    [InlineData("[\"pacs\"]", "[]", "line 6: MarNode:Routes:0:ForwardTo is empty and the route sends no corrections")]
    [InlineData("\"ForwardTo\"", "\"SendCorrectedTo\"", "line 6: MarNode:Routes:0:ForwardTo is missing. Write \"ForwardTo\"")]
    [InlineData("[\"pacs\"]", "null, \"SendCorrectedTo\": \"pacs\"", "line 6: MarNode:Routes:0:ForwardTo is missing.")]
    [InlineData("\"Listener\"", "\"Alerts\": { \"WebhookUrl\": \"http://chat/secret\" }, \"Listener\"", "line 3: MarNode:Alerts:WebhookUrl begins with http://")]
    [InlineData("104", "104, \"CommitmentWaitMinutes\": 1441", "line 3: MarNode:Listener:CommitmentWaitMinutes must be from 0 to 1440")]
    [InlineData("Modality", "Modalty", "line 6: MarNode:Routes:0:Match:Modalty is not the keyword of a DICOM attribute. Did you mean \"Modality\"?")]
    [InlineData("\"li\"", "\"best\"", "line 6: MarNode:Routes:0:Pipeline is wrong: There is no pipeline 'best'.")]
    [InlineData("\"li\"", "\"li\", \"PipelineOptions\": { \"speed\": 3 }", "line 6: MarNode:Routes:0:PipelineOptions is wrong")]
    [InlineData("\"Listener\"", "\"PostgreSql\": \"postgres://user:secret@db\", \"Listener\"", "line 3: MarNode:PostgreSql must have the form")]
    [InlineData("\"MarNode\"", "\"Workers\": 2, \"MarNode\"", "line 2: Workers is not a setting.")]
    public void A_mistake_is_named_once_with_its_line(string right, string wrong, string expected)
    {
        var message = Assert.Throws<ConfigurationException>(() => Parse(Plain.Replace(right, wrong))).Message;

        Assert.StartsWith($"site.json {expected}", message);
        Assert.DoesNotContain('\n', message);
        Assert.DoesNotContain("secret", message);
    }

    [Theory]
    [InlineData("\"WebhookUrl\": \"http://127.0.0.1:9000/hook\"")]
    [InlineData("\"WebhookUrl\": \"http://chat/hook\", \"AllowUnencrypted\": true")]
    public void A_webhook_may_be_plain_HTTP_on_loopback_or_where_it_is_meant(string alerts) =>
        Assert.EndsWith("/hook", Parse(Plain.Replace("\"Listener\"", $"\"Alerts\": {{ {alerts} }}, \"Listener\"")).Alerts.WebhookUrl);

    [Fact]
    public void An_empty_ForwardTo_says_that_the_originals_go_nowhere() =>
        Assert.Empty(Parse(Plain.Replace("[\"pacs\"]", "[], \"SendCorrectedTo\": \"pacs\"")).Routes[0].ForwardTo);

    [Fact]
    public void Every_bad_setting_is_named_in_one_run()
    {
        var message = Assert.Throws<ConfigurationException>(() => Parse("""{ "MarNode": { "Workers": 0, "Series": { "QuietSeconds": -1 } } }""")).Message;

        Assert.Equal(["MarNode:Series:QuietSeconds", "MarNode:Workers", "MarNode:Destinations", "MarNode:Routes"], message.Split('\n').Select(line => line.Split(' ')[3]));
    }

    [Fact]
    public void Relative_paths_start_at_the_file() => Assert.Equal(Path.Combine(Folder, "data"), Parse(Plain).DataDirectory);

    [Fact]
    public void Environment_variables_override_the_file()
    {
        var settings = Parse(Plain, new()
        {
            ["MarNode__Listener__Port"] = "2104",
            ["MARNODE__DESTINATIONS__PACS__HOST"] = "archive",
            ["MarNode__Routes__0__Priority"] = "3",
            ["MarNode__Node__Roles__0"] = "correct",
            ["MARNODE_STACK_TRACE"] = "1",
        });

        Assert.Equal((2104, "archive", 3, "li"), (settings.Listener.Port, settings.Destinations["pacs"].Host, settings.Routes[0].Priority, settings.Routes[0].Pipeline));
        Assert.Equal([NodeRole.Correct], settings.Node.Roles);
        Assert.StartsWith(
            "environment variable MarNode__Worker: MarNode:Worker is not a setting.",
            Assert.Throws<ConfigurationException>(() => Parse(Plain, new() { ["MarNode__Worker"] = "2" })).Message);
    }

    [Fact]
    public void The_shipped_file_is_valid() => Assert.Single(new SettingsFile(Path.Combine(Repository.Root, "appsettings.json"), new Dictionary<string, string>()).Load().Routes);

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/configuration.md")]
    public void The_first_configuration_that_a_page_shows_is_valid_and_names_its_senders(string page)
    {
        var shown = File.ReadAllText(Path.Combine(Repository.Root, page)).Split("```json")[1].Split("```")[0];

        Assert.Contains("CT_1", Parse(shown).Listener.AllowedCallingAeTitles);
    }

    [Fact]
    public void The_manual_lists_every_setting_with_its_default_and_no_other()
    {
        var rows = File.ReadLines(Path.Combine(Repository.Root, "docs/configuration.md"))
            .Concat(File.ReadLines(Path.Combine(Repository.Root, "docs/alerts.md")).Where(line => line.StartsWith("| `Alerts:", StringComparison.Ordinal)))
            .Concat(File.ReadLines(Path.Combine(Repository.Root, "docs/audit.md")).Where(line => line.StartsWith("| `Audit:", StringComparison.Ordinal)))
            .Select(line => line.Split('|', StringSplitOptions.TrimEntries))
            .Where(cells => cells is ["", ['`', >= 'A' and <= 'Z', ..], _, _, ""])
            .ToDictionary(cells => cells[1].Trim('`'), cells => cells[2]);
        var settings = Leaves(new MarNodeSettings(), "").ToDictionary();

        Assert.Equal(settings.Keys.Order(), rows.Keys.Order());
        settings.Remove(nameof(MarNodeSettings.Workers));
        Assert.All(settings.Where(setting => setting.Value is string { Length: > 0 } or ValueType), setting =>
            Assert.Equal($"{setting.Key} `{(setting.Value is Enum ? setting.Value : JsonSerializer.Serialize(setting.Value).Trim('"'))}`".Replace("*:Port `0`", "*:Port required"), $"{setting.Key} {rows[setting.Key]}"));

        // The dashboard and the logs have pages of their own.
        static IEnumerable<(string, object?)> Leaves(object section, string prefix) => section.GetType().GetProperties()
            .Where(property => property.Name is not (nameof(MarNodeSettings.Dashboard) or nameof(MarNodeSettings.Logs)))
            .SelectMany(property => (property.PropertyType.GenericTypeArguments.LastOrDefault() ?? property.PropertyType) is { IsClass: true, Namespace: "MarNode.Routing.Settings" } inner
                ? Leaves(Activator.CreateInstance(inner)!, $"{prefix}{property.Name}:{(inner == property.PropertyType ? "" : "*:")}")
                : [(prefix + property.Name, property.GetValue(section))]);
    }

    private static MarNodeSettings Load(byte[] content)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["site.json"], content);
        return new SettingsFile(folder["site.json"], new Dictionary<string, string>()).Load() with { DataDirectory = Folder };
    }

    private static MarNodeSettings Parse(string content, Dictionary<string, string>? environment = null) =>
        new SettingsFile(Path.Combine(Folder, "site.json"), environment ?? []).Parse(content);
}
