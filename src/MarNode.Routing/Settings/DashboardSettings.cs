namespace MarNode.Routing.Settings;

/// <summary>The web pages, the JSON API, <c>/health</c> and <c>/metrics</c>.</summary>
public sealed record DashboardSettings
{
    public string Url { get; init; } = "http://127.0.0.1:8080";
}
