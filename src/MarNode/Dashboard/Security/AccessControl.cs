using System.Net.Http.Headers;
using System.Text;
using MarNode.Dashboard.Auditing;
using MarNode.Dashboard.Pages;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Extensions;

namespace MarNode.Dashboard.Security;

/// <summary>
/// Authenticates each request, holds its user's role against the endpoint's, and lets no action through that another web
/// site could have caused.
/// </summary>
internal sealed class AccessControl(RequestDelegate next, Logins logins, AuditRecorder recorder)
{
    private const string FetchSite = "Sec-Fetch-Site";
    private const int MaxCredentialBytes = 2048;

    public async Task InvokeAsync(HttpContext context, Visit visit)
    {
        visit.IssueFormToken = () => FormTokens.Issue(context);
        visit.Address = context.Connection.RemoteIpAddress?.ToString();
        visit.IsRefresh = context.Request.Headers.ContainsKey("X-Refresh");
        if (!IsReading(context.Request) && IsCrossSite(context.Request))
        {
            await Failures.WriteAsync(context, StatusCodes.Status403Forbidden, "The request came from another site, so nothing was done.");
            return;
        }

        var isOpen = context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        if (!logins.AreRequired)
        {
            visit.Role = UserRole.Admin;
        }
        else if (!isOpen || context.Request.Path == "/login")
        {
            await IdentifyAsync(context, visit, isOpen);
        }

        if (!isOpen && visit.Role is null)
        {
            if (!IsApi(context.Request))
            {
                RedirectToLogin(context);
                return;
            }

            if (await AuthenticateBasicAsync(context) is not { } account)
            {
                return;
            }

            (visit.User, visit.Role) = (account.Name, account.Role);
            await recorder.AddAsync(AuditRecorder.Hour, visit.Entry(AuditKind.SignIn, $"Used the API as {account.Role}."));
        }

        if (((isOpen ? null : await RoleRefusalAsync(context, visit)) ?? await ForgeryRefusalAsync(context)) is { } refusal)
        {
            await refusal.ExecuteAsync(context);
            return;
        }

        await next(context);
    }

    private static async Task IdentifyAsync(HttpContext context, Visit visit, bool isOpen)
    {
        try
        {
            // A program that sends no cookie need not wait while their protection is set up.
            if (context.Request.Cookies.Count > 0
                && await context.RequestServices.GetRequiredService<Sessions>().FindAsync(context) is { } session)
            {
                (visit.User, visit.Role, visit.IsVerified) = (session.Account.Name, session.Account.Role, session.IsVerified);
            }
        }
        catch (DirectoryUnavailableException) when (isOpen)
        {
            // The browser may still sign in as a local user.
        }
    }

    /// <summary>Routing's own answers, such as 404 and 405, are no route and need no role.</summary>
    private async Task<IResult?> RoleRefusalAsync(HttpContext context, Visit visit)
    {
        if (context.GetEndpoint() is not RouteEndpoint endpoint)
        {
            return null;
        }

        var access = endpoint.Metadata.GetMetadata<Access>()
            ?? throw new InvalidOperationException($"{endpoint.DisplayName} names no role.");
        if (!visit.IsVerified && !access.WithoutLedger)
        {
            return Failures.Result(context, StatusCodes.Status503ServiceUnavailable, Failures.LedgerUnavailable);
        }

        if (visit.May(access.Role))
        {
            return null;
        }

        var denial = visit.Entry(AuditKind.Denied, $"A {visit.Role} asked for {context.Request.Method} {endpoint.RoutePattern.RawText}.");
        await recorder.AddAsync(AuditRecorder.Minute, denial with { Succeeded = false });
        return Failures.Result(context, StatusCodes.Status403Forbidden, $"This needs the role {access.Role}, and yours is {visit.Role}.");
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
        if (request.Headers["Sec-Fetch-Dest"] == "image")
        {
            // A browser asks for /favicon.ico unbidden. A second form fetched so could replace the cookie of the one on the screen.
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            return;
        }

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

    private static async Task<IResult?> ForgeryRefusalAsync(HttpContext context)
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

        if (await FormTokens.IsValidAsync(context))
        {
            return null;
        }

        return context.Request is { Path.Value: "/login", HasFormContentType: true }
            ? LoginEndpoints.AskAgain(context.Request.Form)
            : Failures.Result(
                context,
                StatusCodes.Status403Forbidden,
                "The form was loaded before another sign-in, so nothing was done.",
                title: "The page was out of date");
    }

    /// <summary>Null once the request has been refused.</summary>
    private async Task<Account?> AuthenticateBasicAsync(HttpContext context)
    {
        var result = BasicCredentials(context.Request) is var (name, password)
            ? await logins.CheckAsync(new LoginAttempt(name, context.Connection.RemoteIpAddress!), password, context.RequestAborted)
            : LoginResult.Wrong with { Refusal = "Sign in, or send a user's name and password with HTTP Basic authentication." };
        if (result.Account is not null)
        {
            return result.Account;
        }

        // A browser whose session has ended would answer the challenge with a dialog of its own.
        if (!context.Request.Headers.ContainsKey(FetchSite))
        {
            context.Response.Headers.WWWAuthenticate = "Basic realm=\"MarNode\", charset=\"UTF-8\"";
        }

        await Failures.WriteAsync(context, result.Status, result.Refusal);
        return null;
    }
}
