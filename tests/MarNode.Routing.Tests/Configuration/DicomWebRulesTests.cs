using System.Collections;
using System.Net;
using MarNode.Routing.Configuration;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Configuration;

public sealed class DicomWebRulesTests
{
    [Fact]
    public void A_URL_stands_in_for_title_host_and_port() =>
        Assert.Equal("https://pacs/web", Parse("'Url': 'https://pacs/web', 'RequireCommitment': false").Destinations["pacs"].Address);

    [Theory]
    [InlineData("'Url': 'pacs/web'", "Url must begin with https://")]
    [InlineData("'Url': 'https://me:s3cret@pacs/web'", "Url must begin with https:// or http://, and hold no user name")]
    [InlineData("'Url': 'https://pacs/web/studies'", "Url must be the service's root")]
    [InlineData("'Url': 'http://pacs/web', 'Tls': {}", "Url must begin with https://, since")]
    [InlineData("'Url': 'https://pacs/web', 'Port': 104", "Port does not go with Url")]
    [InlineData("'Url': 'https://pacs/web', 'RequireCommitment': true", "RequireCommitment does not go with Url")]
    [InlineData("'Url': 'https://pacs/web', 'Password': 's3cret'", "Username is missing")]
    [InlineData("'Url': 'https://pacs/web', 'BearerToken': 'Bearer s3cret'", "BearerToken must be the token alone")]
    [InlineData("'Url': 'https://pacs/web', 'Username': 'me', 'BearerToken': 's3cret'", "BearerToken does not go with Username")]
    [InlineData("'Url': 'https://pacs/web', 'OAuth2': { 'ClientId': 'a', 'ClientSecret': 's3cret' }", "OAuth2:TokenUrl is missing")]
    [InlineData("'AeTitle': 'PACS', 'Host': 'pacs', 'Port': 104, 'Username': 'me'", "Username is for a DICOMweb destination")]
    [InlineData("'Url': 'http://pacs/web', 'Username': 'me', 'Password': 's3cret'", "Url begins with http://")]
    [InlineData("'Url': 'HTTP://192.0.2.1:8042/web', 'Username': 's3cret'", "Url begins with http://")]
    [InlineData("'Url': 'http://localhost.example.org/web', 'BearerToken': 's3cret'", "Url begins with http://")]
    [InlineData("'Url': 'http://pacs/web', 'OAuth2': { 'TokenUrl': 'https://login/t', CLIENT }", "Url begins with http://")]
    [InlineData("'Url': 'https://pacs/web', 'OAuth2': { 'TokenUrl': 'http://login/t', CLIENT }", "OAuth2:TokenUrl begins with http://")]
    [InlineData("'Url': 'http://[::1]/web', 'OAuth2': { 'TokenUrl': 'http://login/t', CLIENT }", "OAuth2:TokenUrl begins with http://")]
    [InlineData("'Url': 'http://me:s3cret@pacs/web', 'AllowUnencrypted': true", "Url must begin with https:// or http://, and hold no")]
    [InlineData("'Url': 'http://pacs/web?token=s3cret'", "Url must be the service's root")]
    [InlineData("'Url': 'http://pacs/web', 'Aws': { 'Region': 'eu-west-1', KEY }", "Url begins with http://")]
    [InlineData("'Url': 'https://pacs/web', 'Aws': { 'Region': 'EU (Ireland)', KEY }", "Aws:Region must be")]
    [InlineData("'Url': 'https://pacs/web', 'Aws': { KEY }", "Aws:Region is missing")]
    [InlineData("'Url': 'https://pacs/web', 'Username': 'me', 'Aws': { 'Region': 'r', KEY }", "Aws does not go with")]
    [InlineData("'Url': 'https://pacs/web', 'GoogleKeyFile': 'absent.json'", "GoogleKeyFile cannot be used")]
    public void A_mistake_is_named_without_the_secret(string destination, string problem)
    {
        var message = Assert.Throws<ConfigurationException>(() => Parse(destination)).Message;

        Assert.Contains($"Destinations:pacs:{problem}", Assert.Single(message.Split('\n')));
        Assert.DoesNotContain("s3cret", message);
    }

    [Theory]
    [InlineData("'Url': 'http://pacs/web'")]
    [InlineData("'Url': 'http://pacs/web', 'BearerToken': 's3cret', 'AllowUnencrypted': true")]
    [InlineData("'Url': 'http://pacs/web', 'OAuth2': { 'TokenUrl': 'http://login/t', CLIENT }, 'AllowUnencrypted': true")]
    [InlineData("'Url': 'http://localhost:8042/web', 'Username': 'me', 'Password': 's3cret'")]
    [InlineData("'Url': 'http://127.0.0.2/web', 'OAuth2': { 'TokenUrl': 'http://[::1]/t', CLIENT }")]
    public void Plain_HTTP_is_taken_without_a_secret_on_loopback_or_where_it_is_meant(string destination) =>
        Assert.StartsWith("http://", Parse(destination).Destinations["pacs"].Address);

    [Theory]
    [InlineData("service_account", "external_account", "is not the JSON key of a service account")]
    [InlineData("BEGIN PRIVATE", "s3cret", "is not the JSON key of a service account")]
    [InlineData("127.0.0.1", "login.example.org", "has a token_uri that begins with http://")]
    public async Task Only_a_service_accounts_key_with_a_safe_token_server_is_taken(
        string right, string wrong, string told)
    {
        using var folder = new TempFolder();
        await using var google = new GoogleArchive("v1");
        await google.StartAsync();
        var destination = google.Destination(folder.Path);
        var file = $"{destination["GoogleKeyFile"]}";
        await File.WriteAllTextAsync(file, (await File.ReadAllTextAsync(file)).Replace(right, wrong));

        var message = Assert.Throws<ConfigurationException>(() => Parse(destination.ToJsonString()[1..^1])).Message;

        Assert.Contains(told, message);
        Assert.DoesNotContain("s3cret", message);
    }

    [Theory]
    [InlineData("'OAuth2': { 'TokenUrl': 'https://login/t', CLIENT }", "User is missing")]
    [InlineData(
        "'User': 'a', 'Password': 'b', 'OAuth2': { 'TokenUrl': 'https://login/t', CLIENT }", "OAuth2 does not go")]
    [InlineData(
        "'User': 'a', 'Security': 'None', 'OAuth2': { 'TokenUrl': 'https://login/t', CLIENT }", "Security is None")]
    [InlineData(
        "'User': 'a', 'OAuth2': { 'TokenUrl': 'http://login/t', CLIENT }", "OAuth2:TokenUrl begins with http://")]
    public void A_token_for_mail_needs_its_mailbox_and_never_travels_in_the_clear(string login, string problem)
    {
        var alerts = $"'Alerts': {{ 'Smtp': {{ 'Host': 'mail', 'From': 'a@b.org', 'To': 'c@b.org', {login} }} }},";

        var message = Assert.Throws<ConfigurationException>(() => Parse("'Url': 'https://pacs/web'", alerts)).Message;

        Assert.Contains($"Alerts:Smtp:{problem}", message);
    }

    [Fact]
    public void No_loopback_address_is_called_through_the_proxy()
    {
        var proxy = new SystemProxy(new FixedProxy());

        Assert.True(proxy.IsBypassed(new Uri("http://127.0.0.1:8180/token")));
        Assert.True(proxy.IsBypassed(new Uri("http://localhost/hook")));
        Assert.False(proxy.IsBypassed(new Uri("https://pacs.example.org/web")));
        Assert.Equal("proxy.invalid", proxy.GetProxy(new Uri("https://pacs.example.org/web"))?.Host);
    }

    private static MarNodeSettings Parse(string destination, string more = "") =>
        new SettingsFile("site.json", new Hashtable()).Parse(
        $$"""
        { 'MarNode': { {{more}}
          'Destinations': { 'pacs': { {{destination}} } }, 'Routes': [{ 'ForwardTo': 'pacs' }] } }
        """
            .Replace("KEY", "'AccessKeyId': 'a', 'SecretAccessKey': 's3cret'")
            .Replace("CLIENT", "'ClientId': 'a', 'ClientSecret': 's3cret'").Replace('\'', '"'));

    /// <summary>As HTTP_PROXY without NO_PROXY: it takes every address.</summary>
    private sealed class FixedProxy : IWebProxy
    {
        public ICredentials? Credentials { get; set; }

        public Uri GetProxy(Uri destination) => new("http://proxy.invalid");

        public bool IsBypassed(Uri host) => false;
    }
}
