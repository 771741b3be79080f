using System.Security.Cryptography;
using Microsoft.AspNetCore.DataProtection;

namespace MarNode.Dashboard.Security;

/// <summary>Marks a browser with the user who last gave a right password in it: OWASP's "device cookie".</summary>
internal sealed class KnownBrowsers(IDataProtectionProvider protection, DashboardKey key)
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(180);

    private readonly string _cookie = key.CookieName("browser");

    public void Remember(HttpContext context, LoginAttempt attempt)
    {
        var rules = Sessions.CookieRules(context);
        rules.MaxAge = Lifetime;
        rules.Path = "/login";
        var mark = attempt.Browser ?? RandomNumberGenerator.GetHexString(32);
        context.Response.Cookies.Append(_cookie, ProtectorOf(attempt).Protect(mark, Lifetime), rules);
    }

    public LoginAttempt Recognize(HttpContext context, LoginAttempt attempt)
    {
        try
        {
            return context.Request.Cookies[_cookie] is { } cookie
                ? attempt with { Browser = ProtectorOf(attempt).Unprotect(cookie) }
                : attempt;
        }
        catch (Exception exception) when (exception is CryptographicException or FormatException)
        {
            // It is another user's, or has expired.
            return attempt;
        }
    }

    private ITimeLimitedDataProtector ProtectorOf(LoginAttempt attempt) =>
        protection.CreateProtector(nameof(KnownBrowsers), attempt.Key).ToTimeLimitedDataProtector();
}
