using MarNode.Routing.Monitoring;
using MarNode.Telemetry;

namespace MarNode.Dashboard.Api;

/// <summary>What load balancers and Prometheus ask. Neither answer holds anything about a patient, so neither needs a login.</summary>
internal static class ProbeEndpoints
{
    public static bool IsProbe(this HttpRequest request) => request.Path == "/health" || request.Path == "/metrics";

    public static void MapProbes(this IEndpointRouteBuilder routes)
    {
        routes.MapMethods("/health", [HttpMethods.Get, HttpMethods.Head], async (NodeMonitor monitor) =>
        {
            var status = await monitor.StatusAsync();
            return Results.Json(
                new { Status = status.Health, Problems = status.Problems.Select(problem => problem.Summary) },
                statusCode: status.Health == Health.Unhealthy ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status200OK);
        }).AllowAnonymous();

        routes.MapGet("/metrics", async (NodeMonitor monitor, RunCounters counters, TimeProvider clock, CancellationToken cancellation) =>
        {
            using var text = new MemoryStream();
            await counters.Registry.CollectAndExportAsTextAsync(text, cancellation);
            await StatusGauges.Of(await monitor.StatusAsync(), clock.GetUtcNow()).CollectAndExportAsTextAsync(text, cancellation);
            return Results.Bytes(text.ToArray(), "text/plain; version=0.0.4; charset=utf-8");
        }).AllowAnonymous();
    }
}
