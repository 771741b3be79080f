using MarNode.Dashboard.Directories;
using MarNode.Dashboard.Pages;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.Http.HttpResults;

namespace MarNode.Dashboard.Security;

internal static class LoginEndpoints
{
    public static void MapLogin(this IEndpointRouteBuilder routes, DashboardSettings settings)
    {
        routes.MapGet("/login", ShowOrFollowLinkAsync).AllowAnonymous();
        routes.MapPost("/login", SignInAsync).AllowAnonymous();
        if (settings.Oidc is not null)
        {
            routes.MapGet("/login/oidc", (string? next, HttpContext context) => SingleSignOn.ChallengeAsync(context, Local(next)))
                .AllowAnonymous();
        }

        routes.MapPost("/logout", async (HttpContext context, Sessions sessions) =>
        {
            if (settings.Oidc is not null)
            {
                SingleSignOn.NoteSignOut(context);
            }

            await sessions.EndAsync(context);
            return Results.LocalRedirect("/login");
        }).For(UserRole.Viewer, withoutLedger: true);
    }

    public static string AddressFor(string next) =>
        next == "/" ? "/login" : $"/login{QueryString.Create("next", next)}";

    /// <summary>The page of this site that a form was on, or else the first.</summary>
    public static string PageBefore(HttpRequest request) =>
        request.GetTypedHeaders().Referer is { IsAbsoluteUri: true } referer
        && referer.Host.Equals(request.Host.Host, StringComparison.OrdinalIgnoreCase)
            ? Local(referer.PathAndQuery)
            : "/";

    /// <summary>Answers a form whose token no longer counts with a fresh one. Its password is not looked at.</summary>
    public static IResult AskAgain(IFormCollection form) => Refusal(
        new LoginResult(null, StatusCodes.Status403Forbidden, "This form was out of date. Enter the password again."),
        form["next"],
        form["name"].ToString());

    public static IResult Refusal(LoginResult result, string? next, string? name = null) =>
        Page.Of<LoginPage>(new { Next = Local(next), Name = name, result.Refusal }, result.Status);

    private static async Task<IResult> SignInAsync(HttpContext context, Logins logins, KnownBrowsers browsers, Sessions sessions)
    {
        if (!logins.AreRequired)
        {
            return Results.LocalRedirect("/");
        }

        var form = context.Request.Form;
        var attempt = browsers.Recognize(context, new LoginAttempt(form["name"].ToString(), context.Connection.RemoteIpAddress!));
        var result = await logins.CheckAsync(attempt, form["password"].ToString(), context.RequestAborted);
        if (result.Account is null)
        {
            return Refusal(result, form["next"], attempt.Name);
        }

        await sessions.BeginAsync(context, result.Account);
        browsers.Remember(context, attempt);
        return Results.LocalRedirect(Local(form["next"]));
    }

    private static async Task<IResult> ShowOrFollowLinkAsync(
        string? next, string? key, HttpContext context, LocalUsers users, Sessions sessions, Visit visit)
    {
        if (key is not null && users.FollowLink(key) is { } account)
        {
            await sessions.BeginAsync(context, account);
        }
        else if (visit.Role is null)
        {
            Notices.Take(context);
            return Page.Of<LoginPage>(new { Next = Local(next) });
        }

        return Results.LocalRedirect(Local(next));
    }

    /// <summary>A link to the login must not be able to lead on to another site.</summary>
    private static string Local(string? next) =>
        RedirectHttpResult.IsLocalUrl(next) && next.All(character => character is > ' ' and <= '~') ? next : "/";
}
