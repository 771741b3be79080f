using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace MarNode.Routing.Alerting;

[JsonConverter(typeof(JsonStringEnumConverter))]
internal enum AlertStatus
{
    Firing,
    Resolved,
    Test,
}

/// <summary>One message. It holds a problem's summary and never its detail, which may quote a peer, and so a patient.</summary>
/// <param name="Status">Whether the problem has begun or ended.</param>
/// <param name="Severity">What it does to the node's health.</param>
/// <param name="Summary">The problem, in the dashboard's words.</param>
/// <param name="Node">The node that noticed it.</param>
/// <param name="Since">When it was first seen.</param>
internal sealed record Alert(AlertStatus Status, string Severity, string Summary, string Node, DateTimeOffset Since)
{
    [JsonIgnore]
    public string Title => Status switch
    {
        AlertStatus.Firing => $"MarNode problem: {Summary}",
        AlertStatus.Resolved => $"MarNode problem ended: {Summary}",
        _ => $"MarNode test: {Summary}",
    };

    [JsonIgnore]
    public string Text => Status == AlertStatus.Test
        ? $"{Title} Sent by {Node}."
        : string.Create(CultureInfo.InvariantCulture, $"{Title} First seen at {Since.ToLocalTime():yyyy-MM-dd HH:mm zzz}; reported by {Node}.");

    public static Alert FromJson(string json) => JsonSerializer.Deserialize<Alert>(json)!;

    public string ToJson() => JsonSerializer.Serialize(this);
}
