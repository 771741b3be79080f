using MarNode.Routing.Operating;

namespace MarNode.Dashboard.Api;

/// <summary>What a form or the API says beside the name of an action.</summary>
internal sealed record ActionArguments(
    string? Destination = null, string? Scope = null, string? Pipeline = null, long? Correction = null, string? Stamp = null)
{
    /// <summary>Routing decodes every escape in a path but this one.</summary>
    public static string DestinationName(string segment) => segment.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    public static ActionArguments Of(IFormCollection form, long? correction = null) =>
        new(form["destination"], form["scope"], form["pipeline"], correction, form["stamp"]);
}
