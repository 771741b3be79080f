using MarNode.Routing.Operating;

namespace MarNode.Dashboard.Api;

/// <summary>An action as a form or the API asks for it.</summary>
internal sealed record ActionArguments(string? Destination = null, string? Scope = null, string? Pipeline = null)
{
    /// <summary>Routing decodes every escape in a path but this one.</summary>
    public static string DestinationName(string segment) => segment.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    public static Task<ActionOutcome> RunAsync(DestinationActions destinations, string name, string action, string actor)
    {
        name = DestinationName(name);
        return action switch
        {
            "pause" => destinations.PauseAsync(name, actor),
            "resume" => destinations.ResumeAsync(name, actor),
            "retry" => destinations.RetryAsync(name, actor),
            "dismiss" => destinations.DismissAsync(name, actor),
            "echo" => destinations.EchoAsync(name, actor),
            _ => throw new BadHttpRequestException("The actions on a destination are pause, resume, retry, dismiss, echo, find and pull.", StatusCodes.Status404NotFound),
        };
    }

    public Task<ActionOutcome> RunAsync(SeriesActions series, long id, string action, string actor) => action switch
    {
        "retry" => series.RetryAsync(id, actor),
        "dismiss" => series.DismissAsync(id, actor),
        "resend" => series.ResendAsync(id, Needed(Destination, "destination"), Choice.Parse<ResendScope>(Scope, "scope"), actor),
        "correct" => series.CorrectAsync(id, Needed(Pipeline, "pipeline"), string.IsNullOrEmpty(Destination) ? null : Destination, actor),
        _ => throw new BadHttpRequestException("The actions on a series are retry, dismiss, resend, correct, release and reject.", StatusCodes.Status404NotFound),
    };

    private static string Needed(string? value, string name) => string.IsNullOrEmpty(value) ? throw new BadHttpRequestException($"Name a {name}.") : value;
}
