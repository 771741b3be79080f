using System.Collections;
using MarNode.Routing.Configuration;

namespace MarNode.Tests.Dashboard.Security;

public sealed class DashboardRulesTests
{
    [Theory]
    [InlineData(""" "Url": "http://localhost:8080" """)]
    [InlineData(""" "Url": "http://[::1]:8080/" """)]
    [InlineData(""" "Url": "http://0.0.0.0:8080", "Enabled": false """)]
    [InlineData(""" "Url": "http://0.0.0.0:8080", USERS, "TrustedProxies": "192.0.2.1" """)]
    [InlineData(""" "Url": "http://0.0.0.0:8080" """, "Url")]
    [InlineData(""" "Url": "http://0.0.0.0:8080", "Login": "None" """, "Login", "Url")]
    [InlineData(""" "Url": "http://[::]:8080", "Login": "none" """, "Login", "Url")]
    [InlineData(""" "Url": "http://127.0.0.1.example.org:8080", "Login": "None" """, "Login", "Url")]
    [InlineData(""" "Url": "http://192.0.2.7:8080", USERS """, "Url")]
    [InlineData(""" "Url": "https://0.0.0.0:8443", USERS """, "Tls")]
    [InlineData(""" "Url": "https://0.0.0.0:8443", USERS, "Tls": { "CertificateFile": "absent.pem" } """, "Tls")]
    [InlineData(""" "Tls": { "CertificateFile": "absent.pem" } """, "Tls")]
    [InlineData(""" "TrustedProxies": "127.0.0.1" """)]
    [InlineData(""" "TrustedProxies": "127.0.0.1", "Login": "None" """, "Login")]
    [InlineData(""" "Login": "None" """)]
    [InlineData(""" "Login": "None", USERS """, "Login")]
    [InlineData(""" "Login": false """, "Login")]
    [InlineData(""" USERS, "TrustedProxies": ["0.0.0.0/0", "proxy"] """, "TrustedProxies:0", "TrustedProxies:1")]
    [InlineData(""" "AllowedHosts": ["*", "node.example.org", "node:8080"] """, "AllowedHosts:0", "AllowedHosts:2")]
    [InlineData(""" "Users": { "admin": { "PasswordHash": "hunter2" } } """, "Users:admin:PasswordHash")]
    [InlineData(""" "Url": "http://*:8080" """, "Url")]
    [InlineData(""" "Url": "127.0.0.1:8080" """, "Url")]
    [InlineData(""" "Url": "http://127.0.0.1:8080/marnode" """, "Url")]
    [InlineData(""" "Users": { "a": { "PasswordHash": "hunter2", "Role": "Boss" } } """, "Users:a:Role", "Users:a:PasswordHash")]
    [InlineData(""" "Ldap": { "Url": "ldaps://dc.example.org", "BaseDn": "dc=org", "Roles": { "Admin": "cn=a,dc=org" } } """)]
    [InlineData(
        """ "Ldap": { "Url": "ldap://dc.example.org", "BaseDn": "dc=org", "BindDn": "cn=n", "UserFilter": "(uid=*)", "Roles": { "Admin": "a" } } """,
        "Ldap:Url", "Ldap:BindPassword", "Ldap:UserFilter", "Ldap:Roles:Admin")]
    [InlineData(""" "Oidc": { "Authority": "http://id.example.org", "ClientId": "a", "ClientSecret": "hunter2" } """, "Oidc:Authority", "Oidc:Roles")]
    [InlineData(""" "Login": "None", "Oidc": { "Authority": "https://id.example.org", "ClientId": "a", "ClientSecret": "b" } """, "Login")]
    public void An_unsafe_or_senseless_dashboard_is_refused_by_its_setting(string dashboard, params string[] refused)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["node.json"], $$"""
            { "MarNode": {
              "Destinations": { "pacs": { "AeTitle": "PACS", "Host": "127.0.0.1", "Port": 1 } }, "Routes": [{ "ForwardTo": "pacs" }],
              "Dashboard": { {{dashboard.Replace("USERS", $"\"Users\": {TestNode.Users}")}} } } }
            """);

        var message = Record.Exception(new SettingsFile(folder["node.json"], new Hashtable()).Load)?.Message ?? "";

        Assert.Equal(refused, message.Split(' ').Where(word => word.StartsWith("MarNode:", StringComparison.Ordinal)).Select(path => path["MarNode:Dashboard:".Length..]));
        Assert.DoesNotContain("hunter2", message);
    }
}
