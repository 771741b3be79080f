using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;

namespace MarNode.Tests.Config;

public sealed class SchemaTests
{
    private static readonly string SchemaFile = Path.Combine(Repository.Root, "config", "marnode.schema.json");
    private static readonly JsonSerializerOptions Legible = new() { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly Lazy<JsonSchema> Schema = new(() => JsonSchema.FromText(File.ReadAllText(SchemaFile)));

    [Fact]
    public void The_schema_equals_the_settings_in_the_code_and_the_manual_lists_them_all()
    {
        var fromCode = new SettingsSchema();
        if (Environment.GetEnvironmentVariable("MARNODE_WRITE_SCHEMA") == "1")
        {
            File.WriteAllText(SchemaFile, fromCode.Root.ToJsonString(Legible) + "\n");
        }

        Assert.Empty(fromCode.Undescribed);
        Assert.True(Rules(fromCode.Root).SequenceEqual(Rules(JsonNode.Parse(File.ReadAllText(SchemaFile))!)), "The schema is out of date. config/README.md says how to write it anew.");

        static IEnumerable<string> Rules(JsonNode schema) =>
            schema.ToJsonString(Legible).Split('\n').Where(line => !line.Contains("\"description\":", StringComparison.Ordinal)).Select(line => line.TrimEnd(','));
    }

    [Fact]
    public void Every_shipped_configuration_fits_the_schema()
    {
        var files = Directory.GetFiles(Path.GetDirectoryName(SchemaFile)!, "*.json").Except([SchemaFile]).Append(Path.Combine(Repository.Root, "appsettings.json"));

        Assert.All(files, file => Assert.True(Fits(File.ReadAllText(file))));
    }

    [Theory]
    [InlineData("\"ForwardTo\"", "\"ForwardsTo\"")]
    [InlineData("\"ForwardTo\": [\"pacs\"], ", "")]
    [InlineData("104", "70000")]
    [InlineData(", \"Port\": 104", "")]
    [InlineData("\"PACS\"", "\"A_TITLE_THAT_IS_TOO_LONG\"")]
    public void The_schema_refuses_a_mistake(string right, string wrong) =>
        Assert.False(Fits(File.ReadAllText(Path.Combine(Repository.Root, "config", "in-front-of-pacs.json")).Replace(right, wrong)));

    private static bool Fits(string json)
    {
        using var document = JsonDocument.Parse(json, new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip });
        return Schema.Value.Evaluate(document.RootElement).IsValid;
    }
}
