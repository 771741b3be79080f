using System.Collections;
using System.Text;
using MarNode.Routing.Configuration;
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
    public void A_mistake_is_named_without_the_secret(string destination, string problem)
    {
        var message = Assert.Throws<ConfigurationException>(() => Parse(destination)).Message;

        Assert.Contains($"Destinations:pacs:{problem}", Assert.Single(message.Split('\n')));
        Assert.DoesNotContain("s3cret", message);
    }

    private static MarNodeSettings Parse(string destination) => new SettingsFile("site.json", new Hashtable()).Parse(Encoding.UTF8.GetBytes(
        $$"""{ 'MarNode': { 'Destinations': { 'pacs': { {{destination}} } }, 'Routes': [{ 'ForwardTo': 'pacs' }] } }""".Replace('\'', '"')));
}
