using MarNode.Dashboard.Api;
using MarNode.Dashboard.Auditing;
using MarNode.Dashboard.Security;
using MarNode.Routing.Alerting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Pages;

internal static class PageEndpoints
{
    private const int LatestSeries = 12;

    public static void MapPages(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapGroup("/").AddEndpointFilter((invocation, next) =>
        {
            Notices.Take(invocation.HttpContext);
            return next(invocation);
        });
        pages.MapGet("/", OverviewAsync).For(UserRole.Viewer, withoutLedger: true);
        pages.MapGet("/series", async ([AsParameters] SearchArguments search, PatientViews views) =>
            Page.Of<SearchPage>(new { Query = search.ToQuery(), Found = await views.SearchAsync(search.ToQuery()) }))
            .For(UserRole.Viewer);
        pages.MapGet("/series/{id:long}", SeriesAsync).For(UserRole.Viewer);
        pages.MapGet("/series/{id:long}/dismiss", async (long id, SeriesActions series) =>
            Question(await series.PreviewDismissalAsync(id), $"/series/{id}", back: $"/series/{id}")).For(UserRole.Admin);
        pages.MapGet("/destinations/{name}/dismiss", async (string name, DestinationActions destinations) =>
        {
            name = ActionArguments.DestinationName(name);
            return Question(await destinations.PreviewDismissalAsync(name), $"/destinations/{Uri.EscapeDataString(name)}", back: "/");
        }).For(UserRole.Admin);
        pages.MapGet("/series/{id:long}/erase", AskToEraseAsync).For(UserRole.Admin);
        pages.MapGet("/series/{id:long}/withdraw", async (long id, PatientViews views) =>
            await views.SeriesAsync(id) is { } detail ? Page.Of<WithdrawPage>(new { Detail = detail }) : Results.NotFound())
            .For(UserRole.Admin);
        pages.MapPriorPages();
        pages.MapGet("/activity", async (long? before, NodeMonitor monitor) =>
            Page.Of<ActivityLogPage>(new { Activity = await monitor.ActivityAsync(before), IsFirst = before is null }))
            .For(UserRole.Viewer);
        pages.MapGet("/configuration", (LiveSettings live) => Page.Of<ConfigurationPage>(new { Configuration = ConfigurationView.Of(live) }))
            .For(UserRole.Admin, withoutLedger: true);
        routes.MapForms();
    }

    private static void MapForms(this IEndpointRouteBuilder routes)
    {
        routes.MapPost("/alerts/test", async (HttpContext context, AlertTest test, Visit visit) =>
            Notices.Leave(context, await test.RunAsync(visit.Asker, context.RequestAborted), "/configuration")).For(UserRole.Admin);
        foreach (var action in ActionCatalog.OfSeries)
        {
            routes.MapPost($"/series/{{id:long}}/{action.Name}", async (long id, long? correction, HttpContext context) =>
            {
                var outcome = await action.RunAsync(new(id, ActionArguments.Of(context.Request.Form, correction), context.RequestServices));
                var isGone = action.Name == ActionCatalog.Erase && outcome.Status is ActionStatus.Done or ActionStatus.NotFound;
                return Notices.Leave(context, outcome, isGone ? "/series" : $"/series/{id}");
            }).For(action.Role);
        }

        foreach (var action in ActionCatalog.OfDestinations)
        {
            routes.MapPost($"/destinations/{{name}}/{action.Name}", async (string name, HttpContext context) =>
            {
                var call = new ActionCall<string>(
                    ActionArguments.DestinationName(name), ActionArguments.Of(context.Request.Form), context.RequestServices);
                return Notices.Leave(context, await action.RunAsync(call), "/");
            }).For(action.Role);
        }

        routes.MapUnknownActions();
    }

    private static IResult Question(DismissalPreview preview, string subject, string back) =>
        Page.Of<DismissPage>(new { Preview = preview, Action = $"{subject}/dismiss", Back = back });

    private static async Task<IResult> AskToEraseAsync(long id, PatientViews views, EraseAction erase)
    {
        if (await views.SeriesAsync(id) is not { } detail
            || await erase.PreviewAsync(id, EraseScope.Series) is not { } one
            || await erase.PreviewAsync(id, EraseScope.Patient) is not { } all)
        {
            return Results.NotFound();
        }

        var siblings = await views.SummariesAsync([.. all.Series.TakeLast(SeriesQuery.MaxLimit)]);
        return Page.Of<ErasePage>(new { Detail = detail, One = one, All = all, Siblings = siblings });
    }

    private static async Task<IResult> OverviewAsync(NodeMonitor monitor, PatientViews views, Visit visit)
    {
        var status = await monitor.StatusAsync();
        var latest = status.LedgerAvailable && visit.IsVerified ? await views.SearchAsync(new SeriesQuery { Limit = LatestSeries }) : null;
        var totals = status.LedgerAvailable ? await monitor.TotalsAsync() : [];
        return Page.Of<OverviewPage>(new { Status = status, Latest = latest, Totals = totals });
    }

    private static async Task<IResult> SeriesAsync(long id, long? correction, HttpContext context, NodeMonitor monitor, PatientViews views)
    {
        if (await views.SeriesAsync(id) is not { } detail)
        {
            return Failures.Result(context, StatusCodes.Status404NotFound, $"There is no series {id}. It may have been erased, or forgotten after Spool:HistoryDays.");
        }

        var shown = detail.Corrections.Where(run => run.HasSlices).OrderByDescending(run => run.Id == correction).FirstOrDefault();
        var slices = shown is null ? null : await views.SlicesAsync(id, shown.Id);
        return Page.Of<SeriesDetailPage>(new { Detail = detail, Shown = shown, Slices = slices, (await monitor.StatusAsync()).Destinations });
    }
}
