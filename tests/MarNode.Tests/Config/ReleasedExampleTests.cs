using System.Collections;
using System.Text.Json;
using System.Text.Json.Nodes;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Tests.Config;

/// <summary>Sites have copied the examples of 0.1.0. The files in Release-0.1.0 are those, and are never edited.</summary>
public sealed class ReleasedExampleTests
{
    /// <summary>What hash-password of 0.1.0 printed for "correct horse".</summary>
    private const string PasswordHash = "pbkdf2-sha256:600000:TCv6KJRgKqwgoC4QpSezGw:Ii-pgfsm1q5niRAybuFQxzmjS5AiGrWYPMfKP0C22Bk";

    [Theory]
    [InlineData("appsettings", false)]
    [InlineData("beside-pacs", true)]
    [InlineData("in-front-of-pacs", true)]
    [InlineData("per-scanner", true)]
    [InlineData("radiotherapy", true)]
    [InlineData("tls", false)]
    public void Every_setting_of_a_released_example_is_taken_once_it_names_its_senders(string example, bool admitsAnyone)
    {
        using var folder = new TempFolder();
        using var authority = new TestCertificates(folder.Path);
        var (certificate, key) = authority.Issue("issued");
        File.Copy(certificate, folder["node.pem"]);
        File.Copy(key, folder["node.key"]);
        File.WriteAllText(folder["authority.pem"], File.ReadAllText(authority.Authority));
        var text = File.ReadAllText(Path.Combine(Repository.Root, "tests/MarNode.Tests/Config/Release-0.1.0", $"{example}.json"))
            .Replace("what 'marnode hash-password' prints", PasswordHash, StringComparison.Ordinal);
        File.WriteAllText(folder["site.json"], text);
        var file = new SettingsFile(folder["site.json"], new Hashtable());
        if (admitsAnyone)
        {
            // What the refusal says to write is all that it takes.
            var refusal = Assert.Single(Assert.Throws<ConfigurationException>(file.Load).Message.Split('\n'));
            var addition = refusal.Split(["Add ", " to Listener"], StringSplitOptions.None)[1];
            text = text.Replace("\"Listener\": {", $"\"Listener\": {{ {addition},", StringComparison.Ordinal);
            File.WriteAllText(folder["site.json"], text);
        }

        var settings = file.Load();

        var taken = Values(JsonSerializer.SerializeToNode(settings), "").Select(value => value.Replace(folder.Path + Path.DirectorySeparatorChar, ""));
        Assert.Empty(Values(JsonNode.Parse(text)!["MarNode"], "").Except(taken));
    }

    [Fact]
    public void Released_password_hash_still_lets_its_user_in() => Assert.True(PasswordHashes.Verify("correct horse", PasswordHash));

    /// <summary>Each value as path=value. A list of one is the same as its item, as it is in the settings.</summary>
    private static IEnumerable<string> Values(JsonNode? node, string path) => node switch
    {
        JsonObject section => section.SelectMany(setting => Values(setting.Value, $"{path}:{setting.Key}")),
        JsonArray { Count: 0 } => [$"{path}=[]"],
        JsonArray { Count: 1 } list => Values(list[0], path),
        JsonArray list => list.SelectMany((item, index) => Values(item, $"{path}:{index}")),
        _ => [$"{path}={node}"],
    };
}
