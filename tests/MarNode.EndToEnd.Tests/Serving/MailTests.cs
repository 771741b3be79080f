using System.Text.Json.Nodes;

namespace MarNode.EndToEnd.Tests.Serving;

public sealed class MailTests
{
    [SkippableTheory]
    [InlineData("StartTls", "--tls")]
    [InlineData("Tls", "--smtps")]
    public async Task A_problem_and_its_end_are_mailed_over_TLS(string security, string option)
    {
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        using var authority = new TestCertificates(folder.Path);
        var (certificate, key) = authority.Issue("mail");
        await using var server = await MailServer.StartAsync(folder["mail"], $"{option}cert", certificate, $"{option}key", key);
        await using var node = Node(folder, pacs, server, security);
        node.Environment["SSL_CERT_FILE"] = authority.Authority;
        await node.StartAsync();

        await node.RequestAsync("/api/destinations/pacs/pause", "{}");
        await Loopback.UntilAsync(() => Task.FromResult(server.Mails.Length > 0), "the alert");
        await node.RequestAsync("/api/destinations/pacs/resume", "{}");
        await Loopback.UntilAsync(() => Task.FromResult(server.Mails.Length > 1), "its end");

        Assert.Collection(
            server.Mails,
            mail => Assert.Contains("Subject: MarNode problem: pacs is paused", mail),
            mail => Assert.Contains("Subject: MarNode problem ended: pacs is paused", mail));
        Assert.Contains("X-RcptTo: pacs@example.org, physics@example.org", server.Mails[0]);
    }

    [SkippableTheory]
    [InlineData("None", false, 200, "was accepted")]
    [InlineData("StartTls", false, 502, "does not support the STARTTLS")]
    [InlineData("StartTls", true, 502, "certificate")]
    public async Task A_test_mail_goes_only_to_a_server_that_is_as_safe_as_was_asked_for(string security, bool untrustedTls, int status, string told)
    {
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        using var authority = new TestCertificates(folder.Path);
        var (certificate, key) = authority.Issue("mail");
        await using var server = await MailServer.StartAsync(folder["mail"], untrustedTls ? ["--tlscert", certificate, "--tlskey", key] : []);
        await using var node = await Node(folder, pacs, server, security).StartAsync();

        var answer = await node.RequestAsync("/api/alerts/test", "{}");

        Assert.Contains(told, answer.Body);
        Assert.Equal((status, status == 200 ? 1 : 0), (answer.Status, server.Mails.Length));
    }

    private static ServedNode Node(TempFolder folder, ScriptedPacs pacs, MailServer server, string security) =>
        new(folder["node"], pacs.Port, settings => settings["Alerts"] = JsonNode.Parse($$"""
            {
              "AfterSeconds": 1,
              "Smtp": {
                "Host": "127.0.0.1", "Port": {{server.Port}}, "Security": "{{security}}",
                "From": "MarNode <marnode@example.org>", "To": ["pacs@example.org", "physics@example.org"]
              }
            }
            """));
}
