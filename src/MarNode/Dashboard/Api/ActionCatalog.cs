using MarNode.Dashboard.Security;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Api;

/// <summary>One request for an action on a series or a destination.</summary>
internal sealed record ActionCall<TSubject>(TSubject Subject, ActionArguments Arguments, IServiceProvider Parts)
{
    public Asker Asker => Part<Visit>().Asker with { Seen = Arguments.Stamp };

    public T Part<T>()
        where T : notnull => Parts.GetRequiredService<T>();
}

internal sealed record NamedAction<TSubject>(
    string Name, UserRole Role, string Summary, Func<ActionCall<TSubject>, Task<ActionOutcome>> RunAsync);

/// <summary>The actions that pages and the API share, each with the role that it needs.</summary>
internal static class ActionCatalog
{
    public const string Erase = "erase";

    public static readonly NamedAction<long>[] OfSeries =
    [
        new("retry", UserRole.Admin, "Tries again whatever has failed.",
            call => call.Part<SeriesActions>().RetryAsync(call.Subject, call.Asker)),
        new("dismiss", UserRole.Admin, "Gives up the deliveries that have failed.",
            call => call.Part<SeriesActions>().DismissAsync(call.Subject, call.Asker)),
        new("acknowledge", UserRole.Admin, "Ends the alert about an outdated or replaced series.",
            call => call.Part<SeriesActions>().AcknowledgeAsync(call.Subject, call.Asker)),
        new("resend", UserRole.Admin, "Sends the objects of `scope` to `destination`.",
            call => call.Part<SeriesActions>().ResendAsync(
                call.Subject,
                Needed(call.Arguments.Destination, "destination"),
                Choice.Parse<ResendScope>(call.Arguments.Scope, "scope"),
                call.Asker)),
        new("correct", UserRole.Reviewer, "Makes one more MAR series with `pipeline`, for `destination` or as routed.",
            call => call.Part<SeriesActions>().CorrectAsync(
                call.Subject,
                Needed(call.Arguments.Pipeline, "pipeline"),
                call.Arguments.Destination is [_, ..] destination ? destination : null,
                call.Asker)),
        new("release", UserRole.Reviewer, "Sends the held images, or those of one `correction`.",
            call => call.Part<ReviewActions>().ReleaseAsync(call.Subject, call.Arguments.Correction, call.Asker)),
        new("reject", UserRole.Reviewer, "Keeps the held images, or those of one `correction`, from being sent.",
            call => call.Part<ReviewActions>().RejectAsync(call.Subject, call.Arguments.Correction, call.Asker)),
        new("withdraw", UserRole.Admin, "Stops the MAR series of `correction`, or the only one, and sends a rejection note.",
            call => call.Part<WithdrawAction>().RunAsync(call.Subject, call.Arguments.Correction, call.Asker)),
        new(Erase, UserRole.Admin, "Removes the series from the node; with the `scope` patient, all of its patient's.",
            call => call.Part<EraseAction>().RunAsync(call.Subject, Choice.Parse<EraseScope>(call.Arguments.Scope, "scope"), call.Asker)),
    ];

    public static readonly NamedAction<string>[] OfDestinations =
    [
        new("pause", UserRole.Admin, "Keeps the destination's objects in the spool.",
            call => call.Part<DestinationActions>().PauseAsync(call.Subject, call.Asker)),
        new("resume", UserRole.Admin, "Ends a pause.",
            call => call.Part<DestinationActions>().ResumeAsync(call.Subject, call.Asker)),
        new("retry", UserRole.Admin, "Tries again whatever has failed for the destination.",
            call => call.Part<DestinationActions>().RetryAsync(call.Subject, call.Asker)),
        new("dismiss", UserRole.Admin, "Gives up the destination's failed deliveries.",
            call => call.Part<DestinationActions>().DismissAsync(call.Subject, call.Asker)),
        new("echo", UserRole.Admin, "Tests the connection.",
            call => call.Part<DestinationActions>().EchoAsync(call.Subject, call.Asker)),
    ];

    /// <summary>Answers a name that is no action with those that are.</summary>
    public static void MapUnknownActions(this IEndpointRouteBuilder routes)
    {
        Map("/series/{id:long}/{action}", "a series", OfSeries.Select(action => action.Name));
        Map("/destinations/{name}/{action}", "a destination", [.. OfDestinations.Select(action => action.Name), "find", "pull"]);

        void Map(string pattern, string subject, IEnumerable<string> names) => routes
            .MapPost(pattern, context => Failures.WriteAsync(
                context, StatusCodes.Status404NotFound, $"The actions on {subject} are {string.Join(", ", names)}."))
            .For(UserRole.Reviewer).ExcludeFromDescription();
    }

    private static string Needed(string? value, string name) =>
        string.IsNullOrEmpty(value) ? throw new BadHttpRequestException($"Name a {name}.") : value;
}
