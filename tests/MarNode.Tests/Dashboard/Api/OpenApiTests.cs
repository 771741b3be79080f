using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Json.Schema;
using MarNode.Dashboard;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace MarNode.Tests.Dashboard.Api;

public sealed partial class OpenApiTests
{
    [Fact]
    public async Task Every_route_is_described_and_its_answers_fit_the_description()
    {
        await using var node = await TestNode.StartAsync();
        var series = Scans.Hip();
        await node.SendAsync(series);
        node.Archive(series);
        await node.PostAsync("/api/destinations/pacs/pull", $$"""{ "seriesUid": "{{series[0].Dataset.GetString(Dicom.DicomTag.SeriesInstanceUID)}}" }""");
        await node.IdleAsync();
        var document = await node.GetAsync("/api/openapi.json");
        var operations = document["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject().Select(method => (Path: path.Key, Method: method.Key, Details: method.Value!))).ToList();

        var routes = node.Host.Services.GetRequiredService<DashboardServer>().Endpoints.OfType<RouteEndpoint>()
            .Select(route => route.RoutePattern.RawText!.Replace(":long", "").TrimEnd('/'))
            .Where(path => path.StartsWith("/api/", StringComparison.Ordinal) && !path.Contains("{action}") && path != "/api/openapi.json");
        Assert.Equal(routes.Order(), operations.Select(operation => operation.Path).Order());
        Assert.All(operations, operation => Assert.NotEmpty(operation.Details.Text("summary") ?? ""));
        foreach (var (path, _, details) in operations.Where(operation => operation.Method == "get"))
        {
            using var answer = await node.Http.GetAsync(Parameter().Replace(path.Replace("{name}", "pacs"), "1"));
            var content = details["responses"]![answer.IsSuccessStatusCode ? "200" : "default"]!["content"]![answer.Content.Headers.ContentType!.MediaType!];
            Assert.True(answer.IsSuccessStatusCode && content is not null, path);
            if (answer.Content.Headers.ContentType.MediaType == "application/json")
            {
                var body = JsonDocument.Parse(await answer.Content.ReadAsStringAsync()).RootElement;
                Assert.True(SchemaOf(content["schema"]!, document).Evaluate(body).IsValid, path);
                Assert.False(SchemaOf(content["schema"]!, document).Evaluate(JsonDocument.Parse("1").RootElement).IsValid, path);
            }
        }
    }

    private static JsonSchema SchemaOf(JsonNode schema, JsonNode document)
    {
        var whole = schema.DeepClone();
        whole["$schema"] = "https://json-schema.org/draft/2020-12/schema";
        whole["$defs"] = document["components"]!["schemas"]!.DeepClone();
        return JsonSchema.FromText(whole.ToJsonString().Replace("#/components/schemas/", "#/$defs/"));
    }

    [GeneratedRegex("{[^}]*}")]
    private static partial Regex Parameter();
}
