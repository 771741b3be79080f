using MarNode.Dashboard.Security;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;

namespace MarNode.Dashboard.Pages;

internal static class PriorPageEndpoints
{
    private const string Home = "/priors";

    public static void MapPriorPages(this IEndpointRouteBuilder pages)
    {
        pages.MapGet(Home, (long? before) => Page.Of<PriorsPage>(new { Before = before }));
        pages.MapPost(Home, FindAsync);
        pages.MapPost("/priors/pull", PullAsync);
        pages.MapPost("/pulls/{id:long}/cancel", async (long id, HttpContext context, PriorActions priors, Visit visit) =>
            Notices.Leave(context, await priors.CancelAsync(id, visit.Actor), Home));
    }

    /// <summary>Answers with the page itself. A redirect would put the patient's name into the URL and the browser's history.</summary>
    private static async Task<IResult> FindAsync(HttpContext context, PriorActions priors, PriorSearch search, Visit visit)
    {
        var form = context.Request.Form;
        search.Destination = form["destination"].ToString();
        search.Criteria = new StudyCriteria
        {
            PatientName = form["patientName"],
            PatientId = form["patientId"],
            AccessionNumber = form["accessionNumber"],
            Date = form["date"],
            Until = form["until"],
            StudyUid = form["studyUid"],
        };
        if (search.Criteria.Problem() is { } problem)
        {
            visit.Notice = (false, problem);
        }
        else
        {
            (var outcome, search.Found) = await priors.FindAsync(search.Destination, search.Criteria, visit.Actor, context.RequestAborted);
            visit.Notice = search.Found is { HasMore: false } ? null : (false, outcome.Message);
        }

        return Page.Of<PriorsPage>(new { });
    }

    private static async Task<IResult> PullAsync(HttpContext context, PriorActions priors, Visit visit)
    {
        var form = context.Request.Form;
        var request = new PullRequest { StudyUid = form["studyUid"], SeriesUid = form["seriesUid"], Pipeline = form["pipeline"] };
        var outcome = request.Problem() is { } problem
            ? new ActionOutcome(ActionStatus.Refused, problem)
            : (await priors.PullAsync(form["destination"].ToString(), request, visit.Actor, context.RequestAborted)).Outcome;
        return Notices.Leave(context, outcome, Home);
    }
}
