using MarNode.Dashboard.Security;
using MarNode.Routing.Operating;

namespace MarNode.Dashboard.Pages;

/// <summary>Carries an action's outcome across the redirect that keeps a reload from repeating the action.</summary>
internal static class Notices
{
    private const string Cookie = "marnode-notice";
    private const int MaxLength = 400;

    public static IResult Leave(HttpContext context, ActionOutcome outcome, string page)
    {
        if (outcome.Status == ActionStatus.Stale)
        {
            return Page.Of<FailurePage>(new { Title = "Something has changed", outcome.Message, Back = page }, StatusCodes.Status409Conflict);
        }

        Set(context, outcome);
        return Results.LocalRedirect(page);
    }

    public static void Set(HttpContext context, ActionOutcome outcome)
    {
        var text = string.Concat(outcome.Message.EnumerateRunes().Take(MaxLength));
        context.Response.Cookies.Append(Cookie, $"{(outcome.Status == ActionStatus.Done ? '+' : '-')}{text}", Sessions.CookieRules(context));
    }

    /// <summary>The script's own refreshes leave the notice to the page that the person is about to see.</summary>
    public static void Take(HttpContext context)
    {
        var visit = context.RequestServices.GetRequiredService<Visit>();
        if (context.Request.Cookies[Cookie] is [var sign, .. var text] && !visit.IsRefresh)
        {
            visit.Notice = (sign == '+', text);
            context.Response.Cookies.Delete(Cookie, Sessions.CookieRules(context));
        }
    }
}
