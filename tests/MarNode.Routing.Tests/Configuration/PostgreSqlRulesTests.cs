using System.Collections;
using MarNode.Routing.Configuration;

namespace MarNode.Routing.Tests.Configuration;

public sealed class PostgreSqlRulesTests
{
    [Theory]
    [InlineData("Host=db.example.org", true)]
    [InlineData("Host=localhost,db.example.org:5433", true)]
    [InlineData("Host=db.example.org;sslmode=require", false)]
    [InlineData("Host=db.example.org;SSL Mode=Prefer", false)]
    [InlineData("Host=127.0.0.1:5432,localhost", false)]
    [InlineData("Host=/run/postgresql", false)]
    public void A_database_on_another_machine_needs_a_word_on_encryption(string connection, bool isRefused)
    {
        var json = $$"""
            { "MarNode": {
                "PostgreSql": "{{connection}}",
                "Destinations": { "pacs": { "AeTitle": "PACS", "Host": "localhost", "Port": 104 } },
                "Routes": [ { "ForwardTo": "pacs" } ] } }
            """;

        var refusal = Record.Exception(() => new SettingsFile("site.json", new Hashtable()).Parse(json));

        Assert.Equal(isRefused, refusal is not null);
        Assert.True(!isRefused || refusal!.Message.Contains("SSL Mode=VerifyFull", StringComparison.Ordinal));
    }
}
