using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace MarNode.Dashboard.Security;

/// <summary>The browsers that are signed in. They are known in memory only, so signing out is final and no key lies on a disk.</summary>
internal sealed class Sessions(TimeProvider clock)
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    private readonly ConcurrentDictionary<string, Session> _byCookie = new();

    /// <summary>The form token of those who have no session.</summary>
    public string AnonymousToken { get; } = NewSecret();

    public void Begin(HttpContext context, string user)
    {
        foreach (var expired in _byCookie.Where(entry => entry.Value.EndsAt <= clock.GetUtcNow()))
        {
            _byCookie.TryRemove(expired);
        }

        var cookie = NewSecret();
        _byCookie[cookie] = new Session(user, NewSecret(), clock.GetUtcNow() + Lifetime);
        context.Response.Cookies.Append(CookieName(context), cookie, CookieRules(context));
    }

    public Session? Find(HttpContext context) =>
        _byCookie.TryGetValue(context.Request.Cookies[CookieName(context)] ?? "", out var session) && session.EndsAt > clock.GetUtcNow() ? session : null;

    public void End(HttpContext context)
    {
        _byCookie.TryRemove(context.Request.Cookies[CookieName(context)] ?? "", out _);
        context.Response.Cookies.Delete(CookieName(context), CookieRules(context));
    }

    public static CookieOptions CookieRules(HttpContext context) => new() { HttpOnly = true, Secure = context.Request.IsHttps, SameSite = SameSiteMode.Lax };

    /// <summary>Browsers share cookies between the ports of a host, and so between its nodes.</summary>
    private static string CookieName(HttpContext context) => $"marnode-session-{context.Connection.LocalPort}";

    private static string NewSecret() => RandomNumberGenerator.GetHexString(64);

    internal sealed record Session(string User, string FormToken, DateTimeOffset EndsAt);
}
