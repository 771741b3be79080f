using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using MarNode.Dashboard.Security;
using MarNode.Dicom.Network;

namespace MarNode.Tests.Dashboard.Security;

public sealed class TransportSecurityTests
{
    [Fact]
    public async Task Only_known_host_names_are_answered()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["AllowedHosts"] = "node.example.org");

        foreach (var (host, isKnown) in new[] { ("localhost:1", true), ("[::1]", true), ("NODE.example.org", true), ("example.org", false), ("localhost.example.org", false), ("192.0.2.1", false) })
        {
            Assert.Equal((host, isKnown ? HttpStatusCode.OK : HttpStatusCode.BadRequest), (host, await StatusAsync(node.Http, "/api/status", ("Host", host))));
        }
    }

    [Fact]
    public async Task Https_answers_to_the_names_in_its_certificate()
    {
        using var folder = new TempFolder();
        using var authority = new TestCertificates(folder.Path);
        var files = authority.Issue("node");
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"] = new JsonObject
        {
            ["Url"] = "https://127.0.0.1:0",
            ["Tls"] = new JsonObject { ["CertificateFile"] = files.Certificate, ["KeyFile"] = files.Key },
        });
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = DicomTls.Client(files.Certificate, null, null, null) }) { BaseAddress = node.Http.BaseAddress };

        Assert.Equal(HttpStatusCode.OK, await StatusAsync(http, "/", ("Host", "node.invalid")));
        Assert.Equal(HttpStatusCode.BadRequest, await StatusAsync(http, "/", ("Host", "other.invalid")));
    }

    [Theory]
    [InlineData("127.0.0.1", "https", HttpStatusCode.OK)]
    [InlineData("127.0.0.1", "http", HttpStatusCode.Forbidden)]
    [InlineData("192.0.2.1", "http", HttpStatusCode.OK)]
    public async Task Only_a_declared_proxy_is_believed_and_its_clients_must_use_https(string declared, string scheme, HttpStatusCode expected)
    {
        await using var node = await TestNode.StartForwardingAsync(settings => (settings["Dashboard"]!["TrustedProxies"], settings["Dashboard"]!["Users"]) = (declared, TestNode.Users));

        Assert.Equal(expected, await StatusAsync(node.Http, "/login", ("X-Forwarded-For", "198.51.100.7"), ("X-Forwarded-Proto", scheme)));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(node.Http, "/health", ("X-Forwarded-For", "198.51.100.7"), ("X-Forwarded-Proto", scheme)));
    }

    [Fact]
    public async Task Behind_two_proxies_each_browser_has_its_own_limit_on_wrong_passwords()
    {
        await using var node = await TestNode.StartForwardingAsync(settings =>
        {
            settings["Dashboard"]!["TrustedProxies"] = new JsonArray("127.0.0.1", "192.0.2.1");
            settings["Dashboard"]!["Users"] = TestNode.Users;
        });

        for (var attempt = 0; attempt < LoginLimits.MaxPerAddressAndName; attempt++)
        {
            Assert.Equal(HttpStatusCode.Unauthorized, await SignInAsync("198.51.100.7", "wrong"));
        }

        Assert.Equal(HttpStatusCode.TooManyRequests, await SignInAsync("198.51.100.7", TestNode.Password));
        Assert.Equal(
            HttpStatusCode.TooManyRequests, await SignInAsync("198.51.100.8, 198.51.100.7", TestNode.Password));
        Assert.Equal(HttpStatusCode.OK, await SignInAsync("198.51.100.8", TestNode.Password));

        Task<HttpStatusCode> SignInAsync(string browser, string password) => StatusAsync(
            node.Http,
            "/api/status",
            ("X-Forwarded-For", $"{browser}, 192.0.2.1"),
            ("X-Forwarded-Proto", "https"),
            ("Authorization", $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"admin:{password}"))}"));
    }

    private static async Task<HttpStatusCode> StatusAsync(HttpClient http, string path, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        using var response = await http.SendAsync(request);
        return response.StatusCode;
    }
}
