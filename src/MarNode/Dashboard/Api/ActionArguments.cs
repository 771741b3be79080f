using MarNode.Routing.Operating;

namespace MarNode.Dashboard.Api;

/// <summary>An action as a form or the API asks for it.</summary>
internal sealed record ActionArguments(
    string? Destination = null, string? Scope = null, string? Pipeline = null, long? Correction = null, string? Stamp = null)
{
    /// <summary>Routing decodes every escape in a path but this one.</summary>
    public static string DestinationName(string segment) => segment.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    public static ActionArguments Of(IFormCollection form, long? correction = null) =>
        new(form["destination"], form["scope"], form["pipeline"], correction, form["stamp"]);

    public Task<ActionOutcome> RunAsync(DestinationActions destinations, string name, string action, string actor)
    {
        name = DestinationName(name);
        var asker = new Asker(actor, Stamp);
        return action switch
        {
            "pause" => destinations.PauseAsync(name, asker),
            "resume" => destinations.ResumeAsync(name, asker),
            "retry" => destinations.RetryAsync(name, asker),
            "dismiss" => destinations.DismissAsync(name, asker),
            "echo" => destinations.EchoAsync(name, asker),
            _ => throw Unknown("a destination are pause, resume, retry, dismiss, echo, find and pull"),
        };
    }

    public Task<ActionOutcome> RunAsync(SeriesActions series, ReviewActions review, long id, string action, string actor)
    {
        var asker = new Asker(actor, Stamp);
        return action switch
        {
            "retry" => series.RetryAsync(id, asker),
            "dismiss" => series.DismissAsync(id, asker),
            "acknowledge" => series.AcknowledgeAsync(id, asker),
            "resend" => series.ResendAsync(id, Needed(Destination, "destination"), Choice.Parse<ResendScope>(Scope, "scope"), asker),
            "correct" => series.CorrectAsync(id, Needed(Pipeline, "pipeline"), string.IsNullOrEmpty(Destination) ? null : Destination, asker),
            "release" => review.ReleaseAsync(id, Correction, asker),
            "reject" => review.RejectAsync(id, Correction, asker),
            _ => throw Unknown("a series are retry, dismiss, acknowledge, resend, correct, release and reject"),
        };
    }

    private static BadHttpRequestException Unknown(string known) => new($"The actions on {known}.", StatusCodes.Status404NotFound);

    private static string Needed(string? value, string name) =>
        string.IsNullOrEmpty(value) ? throw new BadHttpRequestException($"Name a {name}.") : value;
}
