using MarNode.Dashboard.Security;
using MarNode.Routing.Alerting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;

namespace MarNode.Dashboard.Api;

/// <summary>All that the pages show and do, as JSON.</summary>
internal static class ApiEndpoints
{
    public static void MapApi(this IEndpointRouteBuilder routes)
    {
        var api = routes.MapGroup("/api");
        api.MapGet("/status", (NodeMonitor monitor) => monitor.StatusAsync());
        api.MapGet("/activity", (long? before, NodeMonitor monitor) => monitor.ActivityAsync(before));
        api.MapGet("/configuration", (LiveSettings live) => ConfigurationView.Of(live));
        api.MapGet("/series", ([AsParameters] SearchArguments search, NodeMonitor monitor) => monitor.SearchAsync(search.ToQuery()));
        api.MapGet("/series/{id:long}", async (long id, NodeMonitor monitor) => Found(await monitor.SeriesAsync(id)));
        api.MapGet("/series/{id:long}/corrections/{correction:long}/slices", async (long id, long correction, NodeMonitor monitor) => Found(await monitor.SlicesAsync(id, correction)));
        api.MapGet("/totals", (NodeMonitor monitor) => monitor.TotalsAsync());
        api.MapPictures();
        api.MapPriors();

        api.MapPost("/alerts/test", async (AlertTest test, Visit visit, CancellationToken cancellation) =>
            Answer(await test.RunAsync(visit.Actor, cancellation)));
        api.MapGet("/series/{id:long}/dismiss", (long id, SeriesActions series) => series.PreviewDismissalAsync(id));
        api.MapGet("/destinations/{name}/dismiss", (string name, DestinationActions destinations) =>
            destinations.PreviewDismissalAsync(ActionArguments.DestinationName(name)));
        api.MapPost(
            "/series/{id:long}/{action}",
            async (long id, string action, ActionArguments? arguments, SeriesActions series, ReviewActions review, Visit visit) =>
                Answer(await (arguments ?? new()).RunAsync(series, review, id, action, visit.Actor)));
        api.MapPost(
            "/destinations/{name}/{action}",
            async (string name, string action, ActionArguments? arguments, DestinationActions destinations, Visit visit) =>
                Answer(await (arguments ?? new()).RunAsync(destinations, name, action, visit.Actor)));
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
