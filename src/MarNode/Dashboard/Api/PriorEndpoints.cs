using MarNode.Dashboard.Auditing;
using MarNode.Dashboard.Security;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Api;

internal sealed record PullAnswer(string Message, IReadOnlyList<long> Pulls);

/// <summary>Searching a destination and pulling from it. A search is posted too, which keeps patients' names out of URLs.</summary>
internal static class PriorEndpoints
{
    public static void MapPriors(this IEndpointRouteBuilder api)
    {
        api.MapPost("/destinations/{name}/find", FindAsync)
            .For(UserRole.Reviewer).Gives<StudyList>("Searches the destination; with `studyUid`, for that study's series.");
        api.MapPost("/destinations/{name}/pull", PullAsync)
            .For(UserRole.Reviewer).Gives<PullAnswer>("Fetches a study or a series, and has it corrected.");
        api.MapGet("/pulls", (long? before, PatientViews views) => views.PullsAsync(before))
            .For(UserRole.Viewer).WithSummary("The pulls, the latest first.");
        api.MapGet("/pulls/{id:long}", async (long id, PatientViews views) =>
            await views.PullAsync(id) is { } pull ? Results.Ok(pull) : Results.NotFound())
            .For(UserRole.Viewer).Gives<PullSummary>("One pull, and what has become of it.");
        api.MapPost("/pulls/{id:long}/cancel", async (long id, PriorActions priors, Visit visit) =>
            ApiEndpoints.Answer(await priors.CancelAsync(id, visit.Asker)))
            .For(UserRole.Reviewer).Gives<MessageAnswer>("Ends a pull without a correction.");
        api.MapPost("/pulls/{id:long}/acknowledge", async (long id, PriorActions priors, Visit visit) =>
            ApiEndpoints.Answer(await priors.AcknowledgeAsync(id, visit.Asker)))
            .For(UserRole.Reviewer).Gives<MessageAnswer>("Ends the alert about a failed pull.");
    }

    private static async Task<IResult> FindAsync(
        string name, StudyCriteria? criteria, PriorActions priors, Visit visit, CancellationToken cancellation)
    {
        criteria ??= new StudyCriteria();
        Refuse(criteria.Problem());
        var (outcome, found) = await priors.FindAsync(ActionArguments.DestinationName(name), criteria, visit.Asker, cancellation);
        return found is null ? ApiEndpoints.Answer(outcome) : Results.Ok(found);
    }

    private static async Task<IResult> PullAsync(
        string name, PullRequest? request, PriorActions priors, Visit visit, CancellationToken cancellation)
    {
        request ??= new PullRequest();
        Refuse(request.Problem());
        var (outcome, pulls) = await priors.PullAsync(ActionArguments.DestinationName(name), request, visit.Asker, cancellation);
        return Results.Json(new PullAnswer(outcome.Message, pulls), statusCode: ApiEndpoints.StatusOf(outcome));
    }

    private static void Refuse(string? problem)
    {
        if (problem is not null)
        {
            throw new BadHttpRequestException(problem);
        }
    }
}
