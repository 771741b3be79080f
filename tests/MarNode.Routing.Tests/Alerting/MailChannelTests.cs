using System.Web;
using MarNode.Routing.Alerting;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Alerting;

public sealed class MailChannelTests
{
    private const string Mailbox = "marnode@example.org";

    [Fact]
    public async Task Microsoft_365_is_logged_in_to_with_a_token()
    {
        var (error, mails) = await SendAsync(AlertStatus.Firing, "s3cret", "pacs@example.org");

        Assert.Null(error);
        Assert.Contains("pacs is failing", Assert.Single(mails).Text);
    }

    [Fact]
    public async Task A_wrong_client_secret_is_named_as_the_cause_but_not_quoted()
    {
        var (error, mails) = await SendAsync(AlertStatus.Firing, "mistyped", "pacs@example.org");

        Assert.Contains("gave no access token: it answered HTTP 401", error);
        Assert.DoesNotContain("mistyped", error);
        Assert.Empty(mails);
    }

    [Theory]
    [InlineData(false, null)]
    [InlineData(true, "The mail server refused to send this to gone@example.org. The others got it.")]
    public async Task A_refused_recipient_keeps_the_alert_from_nobody_else(bool isTest, string? told)
    {
        var status = isTest ? AlertStatus.Test : AlertStatus.Firing;

        var (error, mails) = await SendAsync(status, "s3cret", "a@example.org", "gone@example.org", "b@example.org");

        Assert.Equal((told, "a@example.org b@example.org"), (error, Assert.Single(mails).Recipients));
        Assert.Contains("refused to send this to gone@example.org", mails[0].Text);
    }

    [Fact]
    public async Task An_alert_that_reaches_nobody_has_failed()
    {
        var (error, mails) = await SendAsync(AlertStatus.Firing, "s3cret", "gone@example.org", "gone2@example.org");

        Assert.Contains("no such mailbox", error);
        Assert.Empty(mails);
    }

    private static async Task<(string? Error, (string Recipients, string Text)[] Mails)> SendAsync(
        AlertStatus status, string secret, params string[] to)
    {
        using var server = new ExchangeOnline(Mailbox, "t0ken");
        await using var entra = await ScriptedWebServer.StartAsync();
        entra.Answer = (request, response) =>
        {
            var form = HttpUtility.ParseQueryString(request.Text);
            return (form["client_secret"], form["scope"]) == ("s3cret", ExchangeOnline.Scope)
                ? response.SendAsync(200, """{ "access_token": "t0ken" }""")
                : response.SendAsync(401);
        };
        var smtp = new SmtpSettings
        {
            Host = "127.0.0.1",
            Port = server.Port,
            Security = SmtpSecurity.None,
            User = Mailbox,
            OAuth2 = new()
            {
                TokenUrl = entra.Url,
                ClientId = "node",
                ClientSecret = secret,
                Scope = ExchangeOnline.Scope,
            },
            From = Mailbox,
            To = to,
        };
        var alert = new Alert(status, "Degraded", "pacs is failing", "node", DateTimeOffset.UnixEpoch);

        return (await new MailChannel(smtp).TrySendAsync(alert, default), [.. server.Mails]);
    }
}
