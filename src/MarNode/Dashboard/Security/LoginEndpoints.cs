using MarNode.Dashboard.Pages;
using Microsoft.AspNetCore.Http.HttpResults;

namespace MarNode.Dashboard.Security;

internal static class LoginEndpoints
{
    public static void MapLogin(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/login", ShowOrFollowLink).AllowAnonymous();

        routes.MapPost("/login", async (HttpContext context, Logins logins, Sessions sessions, ILogger<Logins> logger) =>
        {
            var form = context.Request.Form;
            var address = context.Connection.RemoteIpAddress!;
            if (!logins.AreRequired)
            {
                return Results.LocalRedirect("/");
            }

            var result = await logins.CheckAsync(form["name"].ToString(), form["password"].ToString(), address, context.RequestAborted);
            if (result.User is null)
            {
                return Page.Of<LoginPage>(new { Next = Local(form["next"]), Name = form["name"].ToString(), result.Refusal }, result.Status);
            }

            logger.LogInformation("{User} signed in from {Address}", result.User, address);
            sessions.Begin(context, result.User, logins.StampOf(result.User) ?? "");
            return Results.LocalRedirect(Local(form["next"]));
        }).AllowAnonymous();

        routes.MapPost("/logout", (HttpContext context, Sessions sessions) =>
        {
            sessions.End(context);
            return Results.LocalRedirect("/login");
        });
    }

    public static string AddressFor(string next) =>
        next == "/" ? "/login" : $"/login{QueryString.Create("next", next)}";

    /// <summary>The page of this site that a form was on, or else the first.</summary>
    public static string PageBefore(HttpRequest request) =>
        request.GetTypedHeaders().Referer is { IsAbsoluteUri: true } referer
        && referer.Host.Equals(request.Host.Host, StringComparison.OrdinalIgnoreCase)
            ? Local(referer.PathAndQuery)
            : "/";

    /// <summary>
    /// Answers a form whose token is of an earlier run with a fresh one. Its password is not looked at.
    /// </summary>
    public static IResult AskAgain(IFormCollection form) => Page.Of<LoginPage>(
        new
        {
            Next = Local(form["next"]),
            Name = form["name"].ToString(),
            Refusal = "This form was out of date, as after a restart of the node. Enter the password again.",
        },
        StatusCodes.Status403Forbidden);

    private static IResult ShowOrFollowLink(
        string? next, string? key, HttpContext context, Logins logins, Sessions sessions, Visit visit)
    {
        if (key is not null && logins.IsLinkKey(key))
        {
            sessions.Begin(context, AdminPassword.User, logins.StampOf(AdminPassword.User) ?? "");
        }
        else if (logins.AreRequired && visit.User is null)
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
