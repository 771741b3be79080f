using System.Net.Http.Headers;
using System.Text;
using MarNode.Dashboard.Pages;
using MarNode.Routing.Operating;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Extensions;

namespace MarNode.Dashboard.Security;

/// <summary>Authenticates each request, and lets no action through that another web site could have caused.</summary>
internal sealed class AccessControl(RequestDelegate next, Logins logins, Sessions sessions, FormTokens tokens)
{
    private const string FetchSite = "Sec-Fetch-Site";
    private const int MaxCredentialBytes = 2048;

    public async Task InvokeAsync(HttpContext context, Visit visit)
    {
        if (sessions.Find(context) is { } session && session.Stamp == logins.StampOf(session.User))
        {
            context.User = session.Principal;
            visit.User = session.User;
        }

        visit.IssueFormToken = () => tokens.Issue(context);
        if (!IsReading(context.Request) && IsCrossSite(context.Request))
        {
            await Failures.WriteAsync(context, StatusCodes.Status403Forbidden, "The request came from another site, so nothing was done.");
            return;
        }

        var needsLogin = logins.AreRequired && context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is null;
        if (needsLogin && visit.User is null)
        {
            if (!IsApi(context.Request))
            {
                RedirectToLogin(context);
                return;
            }

            visit.User = await AuthenticateBasicAsync(context);
            if (visit.User is null)
            {
                return;
            }
        }

        visit.Actor = visit.User ?? $"anonymous at {context.Connection.RemoteIpAddress}";
        if (await ForgeryRefusalAsync(context) is { } refusal)
        {
            await refusal.ExecuteAsync(context);
            return;
        }

        await next(context);
    }

    private static bool IsReading(HttpRequest request) => HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);

    private static bool IsApi(HttpRequest request) => request.Path.StartsWithSegments("/api");

    /// <summary>Programs send no token, so the API rests on what a browser says of a request's origin.</summary>
    private static bool IsCrossSite(HttpRequest request)
    {
        var site = request.Headers[FetchSite];
        if (site is [not ("same-origin" or "none"), ..])
        {
            return true;
        }

        // A proxy that leaves the port out of Host makes the two differ. The browser's own verdict then decides.
        var ownOrigin = $"{request.Scheme}://{request.Host}";
        var hasOtherOrigin = request.Headers.Origin is [var origin, ..] && !ownOrigin.Equals(origin, StringComparison.OrdinalIgnoreCase);
        return hasOtherOrigin && site != "same-origin";
    }

    private static void RedirectToLogin(HttpContext context)
    {
        var request = context.Request;
        if (!IsReading(request) && request.Path != "/logout")
        {
            Notices.Set(context, ActionOutcome.Refused("You were no longer signed in, so nothing was done."));
        }

        var wanted = IsReading(request) ? request.GetEncodedPathAndQuery() : LoginEndpoints.PageBefore(request);
        context.Response.Redirect(LoginEndpoints.AddressFor(wanted));
    }

    private static (string Name, string Password)? BasicCredentials(HttpRequest request)
    {
        if (!AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header)
            || !header.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        var bytes = new byte[MaxCredentialBytes];
        var text = Convert.TryFromBase64String(header.Parameter ?? "", bytes, out var length) ? Encoding.UTF8.GetString(bytes, 0, length) : "";
        return text.Split(':', 2) is [var name, var password] ? (name, password) : null;
    }

    private async Task<IResult?> ForgeryRefusalAsync(HttpContext context)
    {
        if (IsReading(context.Request))
        {
            return null;
        }

        if (IsApi(context.Request))
        {
            // A page of another site cannot send this type without a CORS preflight, which is never granted.
            return context.Request.HasJsonContentType()
                ? null
                : Failures.Result(
                    context,
                    StatusCodes.Status415UnsupportedMediaType,
                    "Send the header Content-Type: application/json.");
        }

        if (await tokens.IsValidAsync(context))
        {
            return null;
        }

        return context.Request is { Path.Value: "/login", HasFormContentType: true }
            ? LoginEndpoints.AskAgain(context.Request.Form)
            : Failures.Result(
                context,
                StatusCodes.Status403Forbidden,
                "The form was loaded before a restart of the node, or another sign-in, so nothing was done.",
                title: "The page was out of date");
    }

    /// <summary>The user's name, or null once the request has been refused.</summary>
    private async Task<string?> AuthenticateBasicAsync(HttpContext context)
    {
        var credentials = BasicCredentials(context.Request);
        var result = credentials is var (name, password)
            ? await logins.CheckAsync(name, password, context.Connection.RemoteIpAddress!, context.RequestAborted)
            : default;
        if (result.User is not null)
        {
            return result.User;
        }

        // A browser whose session has ended would answer the challenge with a dialog of its own.
        if (!context.Request.Headers.ContainsKey(FetchSite))
        {
            context.Response.Headers.WWWAuthenticate = "Basic realm=\"MarNode\", charset=\"UTF-8\"";
        }

        var message = credentials is null ? "Sign in, or send a user's name and password with HTTP Basic authentication." : result.Refusal;
        await Failures.WriteAsync(context, result.Status, message);
        return null;
    }
}
