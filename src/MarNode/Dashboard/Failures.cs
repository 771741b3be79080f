using MarNode.Dashboard.Pages;
using MarNode.Dashboard.Security;
using MarNode.Routing.Storage;
using Microsoft.AspNetCore.WebUtilities;

namespace MarNode.Dashboard;

/// <summary>Answers whatever goes wrong with one sentence: as JSON to a program, and as a page to a person.</summary>
internal sealed class Failures(RequestDelegate next, ILogger<Failures> logger, Task nodeStarted)
{
    public const string LedgerUnavailable = "The ledger is unavailable. The node recovers by itself when it is back.";

    private static readonly TimeSpan StartPatience = TimeSpan.FromSeconds(10);

    public static Task WriteAsync(HttpContext context, int status, string message, string? title = null) =>
        Result(context, status, message, title).ExecuteAsync(context);

    public static IResult Result(HttpContext context, int status, string message, string? title = null)
    {
        var request = context.Request;
        if (!request.Headers.Accept.ToString().Contains("text/html", StringComparison.Ordinal)
            || request.Path.StartsWithSegments("/api"))
        {
            return Results.Json(new { Message = message }, statusCode: status);
        }

        var isForm = HttpMethods.IsPost(request.Method);
        return Page.Of<FailurePage>(
            new
            {
                Title = title ?? ReasonPhrases.GetReasonPhrase(status),
                Message = message,
                Back = isForm ? LoginEndpoints.PageBefore(request) : null,
                IsPassing = !isForm && status == StatusCodes.Status503ServiceUnavailable,
            },
            status);
    }

    public async Task InvokeAsync(HttpContext context)
    {
        await nodeStarted.WaitAsync(StartPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!nodeStarted.IsCompleted)
        {
            await WriteAsync(context, StatusCodes.Status503ServiceUnavailable, "The node is starting.");
            return;
        }

        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: >= 400 and var status })
            {
                await WriteAsync(context, status, status == StatusCodes.Status404NotFound ? "There is nothing at this address." : $"{ReasonPhrases.GetReasonPhrase(status)}.");
            }
        }
        catch (Exception exception) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var (status, message) = exception switch
            {
                BadHttpRequestException bad => (bad.StatusCode, bad.Message),
                InvalidDataException => (StatusCodes.Status400BadRequest, "The form cannot be read."),
                LedgerException => (StatusCodes.Status503ServiceUnavailable, LedgerUnavailable),
                DirectoryUnavailableException => (StatusCodes.Status503ServiceUnavailable, exception.Message),
                _ => (StatusCodes.Status500InternalServerError, "The dashboard failed. The node's log has the cause."),
            };
            if (status == StatusCodes.Status500InternalServerError)
            {
                logger.LogError(exception, "The dashboard failed at {Endpoint}", context.GetEndpoint()?.DisplayName);
            }

            await WriteAsync(context, status, message);
        }
    }
}
