using MarNode.Dashboard.Security;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Pages;

internal static class PriorPageEndpoints
{
    private const string Home = "/priors";

    public static void MapPriorPages(this IEndpointRouteBuilder pages)
    {
        pages.MapGet(Home, (long? before, string? search, PriorSearches searches, Visit visit) => Page.Of<PriorsPage>(
            new { Before = before, Search = search is null ? new PriorSearch() : searches.Find(search, visit.Actor) }))
            .For(UserRole.Viewer);
        pages.MapPost(Home, FindAsync).For(UserRole.Reviewer);
        pages.MapPost("/priors/pull", PullAsync).For(UserRole.Reviewer);
        pages.MapPost("/pulls/{id:long}/cancel", async (long id, HttpContext context, PriorActions priors, Visit visit) =>
            Notices.Leave(context, await priors.CancelAsync(id, visit.Asker), Home)).For(UserRole.Reviewer);
        pages.MapPost(
            "/pulls/{id:long}/acknowledge",
            async (long id, HttpContext context, PriorActions priors, Visit visit) =>
                Notices.Leave(context, await priors.AcknowledgeAsync(id, visit.Asker), Home)).For(UserRole.Reviewer);
    }

    private static async Task<IResult> FindAsync(
        HttpContext context, PriorActions priors, PriorSearches searches, Visit visit)
    {
        var form = context.Request.Form;
        var destination = form["destination"].ToString();
        var criteria = new StudyCriteria
        {
            PatientName = form["patientName"],
            PatientId = form["patientId"],
            AccessionNumber = form["accessionNumber"],
            Date = form["date"],
            Until = form["until"],
            StudyUid = form["studyUid"],
        };
        var (outcome, found) = criteria.Problem() is { } problem
            ? (ActionOutcome.Refused(problem), null)
            : await priors.FindAsync(destination, criteria, visit.Asker, context.RequestAborted);
        var search = new PriorSearch
        {
            Destination = destination,
            Criteria = criteria,
            Found = found,
            Problem = found is { HasMore: false, MayLackSpellings: false } ? null : outcome.Message,
        };
        return Results.LocalRedirect($"{Home}?search={searches.Keep(search, visit.Actor)}");
    }

    private static async Task<IResult> PullAsync(HttpContext context, PriorActions priors, Visit visit)
    {
        var form = context.Request.Form;
        var request = new PullRequest { StudyUid = form["studyUid"], SeriesUid = form["seriesUid"], Pipeline = form["pipeline"] };
        var outcome = request.Problem() is { } problem
            ? new ActionOutcome(ActionStatus.Refused, problem)
            : (await priors.PullAsync(form["destination"].ToString(), request, visit.Asker, context.RequestAborted)).Outcome;

        // What was found stays on the page, to be tried again.
        return outcome.Status == ActionStatus.Done
            ? Notices.Leave(context, outcome, Home)
            : Notices.Leave(
                context,
                outcome with { Message = $"Nothing was pulled. {outcome.Message}" },
                $"{Home}?search={Uri.EscapeDataString(form["search"].ToString())}");
    }
}
