using System.Collections;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Configuration;

public sealed class ListenerRulesTests
{
    [Theory]
    [InlineData("'Address': '0.0.0.0'")]
    [InlineData("'Address': '::'")]
    [InlineData("'Address': '192.0.2.7'")]
    [InlineData("'Address': '0.0.0.0', 'AllowedCallingAeTitles': [], 'AllowedAddresses': null")]
    public void Beyond_loopback_the_senders_must_be_named(string listener)
    {
        var message = Assert.Throws<ConfigurationException>(() => Parse(listener)).Message;

        Assert.Contains("Listener:AllowedCallingAeTitles is needed", message);
        Assert.Contains("\"AllowedCallingAeTitles\": [\"*\"] admits everyone", message);
    }

    [Fact]
    public void A_blank_title_names_nobody() => Assert.Contains(
        "AllowedCallingAeTitles:0 is empty",
        Assert.Throws<ConfigurationException>(() => Parse("'Address': '0.0.0.0', 'AllowedCallingAeTitles': ' '")).Message);

    [Theory]
    [InlineData("'Address': 'localhost'", 0, 0)]
    [InlineData("'Address': '::1'", 0, 0)]
    [InlineData("'Address': '0.0.0.0', 'AllowedCallingAeTitles': 'CT*'", 1, 0)]
    [InlineData("'Address': '0.0.0.0', 'AllowedAddresses': '192.0.2.0/24'", 0, 1)]
    [InlineData("'Address': '0.0.0.0', 'AllowedCallingAeTitles': '*'", 0, 0)]
    [InlineData("'Address': '0.0.0.0', 'AllowedCallingAeTitles': ['CT'], 'AllowedAddresses': ['*']", 1, 0)]
    public void Named_senders_become_filters_and_a_star_leaves_none(string listener, int titles, int networks)
    {
        var options = NetworkOptions.Listener(Parse(listener).Listener, _ => false);

        Assert.Equal((titles, networks), (options.AllowedCallingAeTitles.Count, options.AllowedAddresses.Count));
    }

    [Fact]
    public void TLS_names_the_senders_only_if_it_asks_for_their_certificates()
    {
        using var folder = new TempFolder();
        using var authority = new TestCertificates(folder.Path);
        var (certificate, key) = authority.Issue("node");
        var tls = $"'Address': '0.0.0.0', 'Tls': {{ 'CertificateFile': '{certificate}', 'KeyFile': '{key}'";

        Assert.Contains("is needed", Assert.Throws<ConfigurationException>(() => Parse($"{tls} }}")).Message);
        var mutual = Parse($"{tls}, 'TrustedCertificatesFile': '{authority.Authority}' }}").Listener;
        Assert.True(NetworkOptions.Listener(mutual, _ => false).Tls!.ClientCertificateRequired);
    }

    [Fact]
    public void A_node_that_does_not_receive_needs_no_senders() =>
        Assert.Equal("0.0.0.0", Parse("'Address': '0.0.0.0'", "'Roles': 'Correct'").Listener.Address);

    private static MarNodeSettings Parse(string listener, string node = "") => new SettingsFile("site.json", new Hashtable()).Parse(
        $$"""
        { 'MarNode': { 'Listener': { {{listener}} }, 'Node': { {{node}} }, 'Routes': [{ 'ForwardTo': 'pacs' }],
          'Destinations': { 'pacs': { 'AeTitle': 'PACS', 'Host': '127.0.0.1', 'Port': 104 } } } }
        """.Replace('\'', '"').Replace('\\', '/'));
}
