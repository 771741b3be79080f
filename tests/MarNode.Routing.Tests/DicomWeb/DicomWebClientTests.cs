using System.Net;
using MarNode.Dicom.Network;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Settings;
using Microsoft.Extensions.Time.Testing;

namespace MarNode.Routing.Tests.DicomWeb;

public sealed class DicomWebClientTests : IAsyncLifetime
{
    private readonly FakeTimeProvider _clock = new();
    private DicomWebClients _clients = null!;
    private ScriptedWebServer _pacs = null!;
    private ScriptedWebServer _other = null!;

    private DestinationSettings Plain => new() { Url = $"{_pacs.Url}/web" };

    private DestinationSettings WithOAuth2 => Plain with
    {
        OAuth2 = new OAuth2Settings { TokenUrl = $"{_other.Url}/token", ClientId = "node", ClientSecret = "s3cret", Scope = "dicom.write" },
    };

    public async Task InitializeAsync()
    {
        _clients = new DicomWebClients(_clock);
        _pacs = await ScriptedWebServer.StartAsync();
        _other = await ScriptedWebServer.StartAsync();
    }

    public async Task DisposeAsync()
    {
        await _pacs.DisposeAsync();
        await _other.DisposeAsync();
    }

    [Fact]
    public async Task Basic_and_bearer_credentials_go_with_the_first_request()
    {
        await GetAsync(Plain with { Username = "test", Password = "123£" });
        await GetAsync(Plain with { BearerToken = "abc.def\n", Url = $"{_pacs.Url}/web/" });

        // The first is the example of RFC 7617 2.1.
        Assert.Equal(["Basic dGVzdDoxMjPCow==", "Bearer abc.def"], _pacs.Received.Select(request => request.Authorization));
        Assert.All(_pacs.Received, request => Assert.Equal("/web/studies?limit=1", request.Target));
    }

    [Fact]
    public async Task An_access_token_serves_all_clients_until_it_grows_old_or_is_refused()
    {
        _other.Answer = (_, response) => response.SendAsync(200, $$"""{ "access_token": "t{{_other.Received.Count}}", "expires_in": 100 }""");

        await GetAsync(WithOAuth2);
        await GetAsync(WithOAuth2);
        _clock.Advance(TimeSpan.FromSeconds(90));
        await GetAsync(WithOAuth2);
        _pacs.Answer = (request, response) => response.SendAsync(request.Authorization == "Bearer t2" ? 401 : 200);

        Assert.Equal(HttpStatusCode.OK, await GetAsync(WithOAuth2));
        Assert.Equal(["t1", "t1", "t2", "t2", "t3"], _pacs.Received.Select(request => request.Authorization!["Bearer ".Length..]));
        Assert.Equal("Basic " + Convert.ToBase64String("node:s3cret"u8), _other.Received[0].Authorization);
        Assert.Equal(["grant_type=client_credentials", "scope=dicom.write"], _other.Received[0].Text.Split('&').Order());
    }

    [Fact]
    public async Task A_token_is_used_for_an_hour_at_most_however_long_it_is_said_to_last()
    {
        _other.Answer = (_, response) => response.SendAsync(200, """{ "access_token": "t", "expires_in": 86400 }""");

        await GetAsync(WithOAuth2);
        _clock.Advance(TimeSpan.FromMinutes(59));
        await GetAsync(WithOAuth2);
        _clock.Advance(TimeSpan.FromMinutes(2));
        await GetAsync(WithOAuth2);

        Assert.Equal(2, _other.Received.Count);
    }

    [Fact]
    public async Task A_token_server_that_wants_the_secret_in_the_form_gets_it_there()
    {
        _other.Answer = (request, response) => request.Text.Contains("client_secret=s3cret")
            ? response.SendAsync(200, """{ "access_token": "t" }""")
            : response.SendAsync(401);

        await GetAsync(WithOAuth2);

        Assert.Equal("Bearer t", Assert.Single(_pacs.Received).Authorization);
    }

    [Theory]
    [InlineData(400, """{ "error": "invalid_client", "error_description": "s3cret is wrong" }""", "HTTP 400 (Bad Request), invalid_client.")]
    [InlineData(200, "<html>Log in</html>", "HTTP 200 (OK).")]
    [InlineData(307, "", "HTTP 307")]
    public async Task Without_a_token_nothing_is_sent_and_the_cause_is_named(int status, string body, string cause)
    {
        _other.Answer = (_, response) => response.SendAsync(status, body, ("Location", _pacs.Url));

        var failure = await Assert.ThrowsAsync<DicomWebException>(() => GetAsync(WithOAuth2));

        Assert.Contains($"gave no access token: it answered {cause}", failure.Message);
        Assert.DoesNotContain("s3cret", failure.Message);
        Assert.Empty(_pacs.Received);
    }

    [Fact]
    public async Task Credentials_follow_a_redirect_only_while_it_stays_on_the_same_host_and_port()
    {
        _pacs.Answer = (request, response) => request.Target switch
        {
            "/web/studies?limit=1" => response.SendAsync(301, "", ("Location", "/moved")),
            "/moved" => response.SendAsync(302, "", ("Location", $"{_other.Url}/away")),
            _ => response.SendAsync(204),
        };
        _other.Answer = (_, response) => response.SendAsync(307, "", ("Location", $"{_pacs.Url}/back"));

        Assert.Equal(HttpStatusCode.NoContent, await GetAsync(Plain with { BearerToken = "t" }));
        Assert.Equal(["Bearer t", "Bearer t", null], _pacs.Received.Select(request => request.Authorization));
        Assert.Null(Assert.Single(_other.Received).Authorization);
    }

    [Theory]
    [InlineData(308, 200, 1)]
    [InlineData(302, 302, 0)]
    public async Task An_upload_is_repeated_whole_after_a_redirect_or_not_at_all(int redirect, int result, int uploads)
    {
        _pacs.Answer = (_, response) => response.SendAsync(redirect, "", ("Location", _other.Url));
        using var client = _clients.Create(Plain with { Username = "me" });

        using var response = await client.PostAsync("studies", "*/*", _ => new StringContent("image"), CancellationToken.None);

        Assert.Equal(result, (int)response.StatusCode);
        Assert.Equal(Enumerable.Repeat("POST image ", uploads), _other.Received.Select(got => $"{got.Method} {got.Text} {got.Authorization}"));
    }

    [Fact]
    public async Task A_circle_of_redirects_ends()
    {
        _pacs.Answer = (_, response) => response.SendAsync(302, "", ("Location", "/again"));

        Assert.Equal(HttpStatusCode.Found, await GetAsync(Plain));
        Assert.Equal(6, _pacs.Received.Count);
    }

    [Theory]
    [InlineData(429, "600")]
    [InlineData(503, "Sat, 01 Jan 2050 00:10:00 GMT")]
    public async Task No_client_calls_before_the_time_that_Retry_After_names(int status, string retryAfter)
    {
        _pacs.Answer = (_, response) => _pacs.Received.Count == 1
            ? response.SendAsync(status, "", ("Retry-After", retryAfter), ("Date", "Sat, 01 Jan 2050 00:00:00 GMT"))
            : response.SendAsync(200);

        await Assert.ThrowsAsync<DicomWebException>(() => GetAsync(Plain));
        _clock.Advance(TimeSpan.FromSeconds(500));
        Assert.Contains("asked for a pause", (await Assert.ThrowsAsync<DicomWebException>(() => GetAsync(Plain))).Message);
        _clock.Advance(TimeSpan.FromSeconds(90));
        var waiting = GetAsync(Plain);
        Assert.Single(_pacs.Received);
        _clock.Advance(TimeSpan.FromSeconds(10));

        Assert.Equal(HttpStatusCode.OK, await waiting);
    }

    [Fact]
    public async Task Silence_before_or_within_an_answer_ends_at_the_time_limit()
    {
        _pacs.Answer = async (request, response) =>
        {
            if (request.Target.EndsWith("half", StringComparison.Ordinal))
            {
                await response.SendAsync(200, "[");
            }

            await Task.Delay(Timeout.Infinite, response.HttpContext.RequestAborted);
        };
        using var client = _clients.Create(Plain);
        using var half = await client.GetAsync("half", "*/*", CancellationToken.None);
        var body = await half.Content.ReadAsStreamAsync();
        await body.ReadExactlyAsync(new byte[1]);

        Task[] waits = [body.ReadAsync(new byte[1]).AsTask(), client.GetAsync("none", "*/*", CancellationToken.None)];
        _clock.Advance(TimeSpan.FromSeconds(60));

        Assert.Contains("stalled for 60 s", (await Assert.ThrowsAsync<DicomWebException>(() => waits[0])).Message);
        Assert.Contains("no answer within 60 s", (await Assert.ThrowsAsync<DicomWebException>(() => waits[1])).Message);
    }

    [Fact]
    public async Task TLS_is_checked_and_neither_the_client_certificate_nor_a_request_is_led_out_of_it()
    {
        using var folder = new TempFolder();
        using var authority = new TestCertificates(folder.Path);
        var files = authority.Issue("pacs");
        var misnamed = authority.Issue("elsewhere", forLoopback: false);
        await using var pacs = await ScriptedWebServer.StartAsync(DicomTls.Server(files.Certificate, files.Key, null, authority.Authority));
        await using var twin = await ScriptedWebServer.StartAsync(DicomTls.Server(files.Certificate, files.Key, null, authority.Authority));
        await using var impostor = await ScriptedWebServer.StartAsync(DicomTls.Server(misnamed.Certificate, misnamed.Key, null, null));
        var tls = new TlsSettings { TrustedCertificatesFile = authority.Authority, CertificateFile = files.Certificate, KeyFile = files.Key };
        var secure = new DestinationSettings { Url = pacs.Url, Tls = tls };

        Assert.Equal(HttpStatusCode.OK, await GetAsync(secure));
        Assert.Contains("not trusted", await FailureAsync(secure with { Tls = null }));
        Assert.Contains("another host name", await FailureAsync(secure with { Url = impostor.Url }));
        pacs.Answer = (_, response) => response.SendAsync(307, "", ("Location", _other.Url));
        Assert.Equal(HttpStatusCode.TemporaryRedirect, await GetAsync(secure));
        pacs.Answer = (_, response) => response.SendAsync(307, "", ("Location", twin.Url));
        await FailureAsync(secure);
        Assert.Empty(_other.Received.Concat(twin.Received).Concat(impostor.Received));

        async Task<string> FailureAsync(DestinationSettings settings) =>
            (await Assert.ThrowsAsync<DicomWebException>(() => GetAsync(settings))).Message;
    }

    private async Task<HttpStatusCode> GetAsync(DestinationSettings settings)
    {
        using var client = _clients.Create(settings);
        using var response = await client.GetAsync("studies?limit=1", DicomWebClient.DicomJson, CancellationToken.None);
        return response.StatusCode;
    }
}
