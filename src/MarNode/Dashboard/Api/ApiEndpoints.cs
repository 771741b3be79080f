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
        api.MapGet("/status", (NodeMonitor monitor) => monitor.StatusAsync()).For(UserRole.Viewer, withoutLedger: true);
        api.MapGet("/activity", (long? before, NodeMonitor monitor) => monitor.ActivityAsync(before)).For(UserRole.Viewer);
        api.MapGet("/configuration", (LiveSettings live) => ConfigurationView.Of(live)).For(UserRole.Admin, withoutLedger: true);
        api.MapGet("/series", ([AsParameters] SearchArguments search, PatientViews views) => views.SearchAsync(search.ToQuery()))
            .For(UserRole.Viewer);
        api.MapGet("/series/{id:long}", async (long id, PatientViews views) => Found(await views.SeriesAsync(id)))
            .For(UserRole.Viewer);
        api.MapGet("/series/{id:long}/corrections/{correction:long}/slices", async (long id, long correction, PatientViews views) =>
            Found(await views.SlicesAsync(id, correction))).For(UserRole.Viewer);
        api.MapGet("/totals", (NodeMonitor monitor) => monitor.TotalsAsync()).For(UserRole.Viewer);
        api.MapPictures();
        api.MapPriors();
        api.MapActions();
    }

    private static void MapActions(this IEndpointRouteBuilder api)
    {
        api.MapPost("/alerts/test", async (AlertTest test, Visit visit, CancellationToken cancellation) =>
            Answer(await test.RunAsync(visit.Asker, cancellation))).For(UserRole.Admin);
        api.MapGet("/series/{id:long}/dismiss", (long id, SeriesActions series) => series.PreviewDismissalAsync(id))
            .For(UserRole.Admin);
        api.MapGet("/series/{id:long}/erase", async (long id, string? scope, EraseAction erase) =>
            Found(await erase.PreviewAsync(id, Choice.Parse<EraseScope>(scope, "scope")))).For(UserRole.Admin);
        api.MapGet("/destinations/{name}/dismiss", (string name, DestinationActions destinations) =>
            destinations.PreviewDismissalAsync(ActionArguments.DestinationName(name))).For(UserRole.Admin);
        foreach (var action in ActionCatalog.OfSeries)
        {
            api.MapPost($"/series/{{id:long}}/{action.Name}", async (long id, ActionArguments? arguments, HttpContext context) =>
                Answer(await action.RunAsync(new(id, arguments ?? new(), context.RequestServices)))).For(action.Role);
        }

        foreach (var action in ActionCatalog.OfDestinations)
        {
            api.MapPost($"/destinations/{{name}}/{action.Name}", async (string name, ActionArguments? arguments, HttpContext context) =>
                Answer(await action.RunAsync(new(ActionArguments.DestinationName(name), arguments ?? new(), context.RequestServices))))
                .For(action.Role);
        }

        api.MapUnknownActions();
    }

    private static IResult Found(object? value) => value is null ? Results.NotFound() : Results.Ok(value);

    public static IResult Answer(ActionOutcome outcome) =>
        Results.Json(new { outcome.Message }, statusCode: StatusOf(outcome));

    public static int StatusOf(ActionOutcome outcome) => outcome.Status switch
    {
        ActionStatus.Done => StatusCodes.Status200OK,
        ActionStatus.NotFound => StatusCodes.Status404NotFound,
        ActionStatus.Refused or ActionStatus.Stale => StatusCodes.Status409Conflict,
        _ => StatusCodes.Status502BadGateway,
    };
}
