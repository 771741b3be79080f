using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Alerting;

/// <summary>Posts JSON. No message names the URL's path, which is the chat's secret.</summary>
internal sealed class WebhookChannel(Uri url, WebhookFormat format) : AlertChannel("webhook")
{
    protected override async Task SendAsync(Alert alert, CancellationToken cancellation)
    {
        // A client that follows a redirect turns the POST into a GET, whose success says nothing.
        using var client = new HttpClient(
            new SocketsHttpHandler { AllowAutoRedirect = false, Proxy = new SystemProxy() });
        using var request = new HttpRequestMessage(HttpMethod.Post, url);
        request.Content = new StringContent(Body(alert).ToJsonString(), Encoding.UTF8, "application/json");
        using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (!response.IsSuccessStatusCode)
        {
            throw new HttpRequestException($"The webhook answered with HTTP {(int)response.StatusCode}");
        }
    }

    private static JsonObject Card(string text) => new()
    {
        ["contentType"] = "application/vnd.microsoft.card.adaptive",
        ["content"] = new JsonObject
        {
            ["type"] = "AdaptiveCard",
            ["version"] = "1.2",
            ["body"] = new JsonArray(new JsonObject { ["type"] = "TextBlock", ["text"] = text, ["wrap"] = true }),
        },
    };

    private JsonObject Body(Alert alert) => format switch
    {
        WebhookFormat.TextOnly => new() { ["text"] = alert.Text },
        WebhookFormat.AdaptiveCard => new() { ["type"] = "message", ["attachments"] = new JsonArray(Card(alert.Text)) },
        _ => new()
        {
            ["text"] = alert.Text,
            ["content"] = alert.Text,
            ["status"] = JsonNamingPolicy.CamelCase.ConvertName(alert.Status.ToString()),
            ["severity"] = JsonNamingPolicy.CamelCase.ConvertName(alert.Severity),
            ["summary"] = alert.Summary,
            ["node"] = alert.Node,
            ["since"] = alert.Since,
        },
    };
}
