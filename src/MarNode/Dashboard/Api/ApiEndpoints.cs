using MarNode.Dashboard.Auditing;
using MarNode.Dashboard.Security;
using MarNode.Routing.Alerting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Api;

/// <summary>All that the pages show and do, as JSON.</summary>
internal static class ApiEndpoints
{
    public static void MapApi(this IEndpointRouteBuilder routes)
    {
        var api = routes.MapGroup("/api");
        api.MapGroup("/").WithTags("Node").MapNode();
        api.MapGroup("/series").WithTags("Series").MapSeries();
        api.MapGroup("/destinations/{name}").WithTags("Destinations").MapDestinations();
        api.MapGroup("/").WithTags("Priors").MapPriors();
        api.MapPictures();
        api.MapUnknownActions();
        api.MapApiDescription();
    }

    public static IResult Answer(ActionOutcome outcome) =>
        Results.Json(new MessageAnswer(outcome.Message), statusCode: StatusOf(outcome));

    public static int StatusOf(ActionOutcome outcome) => outcome.Status switch
    {
        ActionStatus.Done => StatusCodes.Status200OK,
        ActionStatus.NotFound => StatusCodes.Status404NotFound,
        ActionStatus.Refused or ActionStatus.Stale => StatusCodes.Status409Conflict,
        _ => StatusCodes.Status502BadGateway,
    };

    private static void MapNode(this IEndpointRouteBuilder api)
    {
        api.MapGet("/status", (NodeMonitor monitor) => monitor.StatusAsync())
            .For(UserRole.Viewer, withoutLedger: true).WithSummary("Health, problems, destinations, corrections and nodes.");
        api.MapGet("/totals", (NodeMonitor monitor) => monitor.TotalsAsync())
            .For(UserRole.Viewer).WithSummary("The totals of the last seven days.");
        api.MapGet("/activity", (long? before, NodeMonitor monitor) => monitor.ActivityAsync(before))
            .For(UserRole.Viewer).WithSummary("Actions, alerts, pulls and refused senders, the latest first.");
        api.MapGet("/configuration", (LiveSettings live) => ConfigurationView.Of(live))
            .For(UserRole.Admin, withoutLedger: true).WithSummary("The settings in force, without secrets.");
        api.MapPost("/alerts/test", async (AlertTest test, Visit visit, CancellationToken cancellation) =>
                Answer(await test.RunAsync(visit.Asker, cancellation)))
            .For(UserRole.Admin).Gives<MessageAnswer>("Sends a test through every alert channel.");
    }

    private static void MapSeries(this IEndpointRouteBuilder series)
    {
        series.MapGet("", ([AsParameters] SearchArguments search, PatientViews views) => views.SearchAsync(search.ToQuery()))
            .For(UserRole.Viewer).WithSummary("The series that fit `q` and `show`, the latest first.");
        series.MapGet("/{id:long}", async (long id, PatientViews views) => Found(await views.SeriesAsync(id)))
            .For(UserRole.Viewer).Gives<SeriesDetail>("One series, with its deliveries, corrections and timeline.");
        series.MapGet("/{id:long}/corrections/{correction:long}/slices", async (long id, long correction, PatientViews views) =>
                Found(await views.SlicesAsync(id, correction)))
            .For(UserRole.Viewer).Gives<IReadOnlyList<SliceDetail>>("The report on each slice, with the IDs of its images.");
        series.MapGet("/{id:long}/dismiss", (long id, SeriesActions actions) => actions.PreviewDismissalAsync(id))
            .For(UserRole.Admin).WithSummary("What dismiss would do.");
        series.MapGet("/{id:long}/erase", async (long id, string? scope, EraseAction erase) =>
                Found(await erase.PreviewAsync(id, Choice.Parse<EraseScope>(scope, "scope"))))
            .For(UserRole.Admin).Gives<ErasurePreview>("What erase would do.");
        foreach (var action in ActionCatalog.OfSeries)
        {
            series.MapPost($"/{{id:long}}/{action.Name}", async (long id, ActionArguments? arguments, HttpContext context) =>
                    Answer(await action.RunAsync(new(id, arguments ?? new(), context.RequestServices))))
                .For(action.Role).Gives<MessageAnswer>(action.Summary);
        }
    }

    private static void MapDestinations(this IEndpointRouteBuilder destination)
    {
        destination.MapGet("/dismiss", (string name, DestinationActions actions) =>
                actions.PreviewDismissalAsync(ActionArguments.DestinationName(name)))
            .For(UserRole.Admin).WithSummary("What dismiss would do.");
        foreach (var action in ActionCatalog.OfDestinations)
        {
            destination.MapPost($"/{action.Name}", async (string name, ActionArguments? arguments, HttpContext context) =>
                    Answer(await action.RunAsync(new(ActionArguments.DestinationName(name), arguments ?? new(), context.RequestServices))))
                .For(action.Role).Gives<MessageAnswer>(action.Summary);
        }
    }

    private static IResult Found(object? value) => value is null ? Results.NotFound() : Results.Ok(value);
}
