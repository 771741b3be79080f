using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace MarNode.Dashboard.Security;

/// <summary>
/// Signs browsers in and out with ASP.NET Core's cookie authentication. The handler is made here, since AddAuthentication
/// would bring a key ring on disk. Keys and tickets are in memory only, so none of its tasks ever has to wait.
/// </summary>
internal sealed class Sessions
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    private readonly IOptionsMonitor<CookieAuthenticationOptions> _options;

    public Sessions(TimeProvider clock)
    {
        var keys = new PostConfigureCookieAuthenticationOptions(new EphemeralDataProtectionProvider());
        var factory = new OptionsFactory<CookieAuthenticationOptions>([new Setup(clock)], [keys]);
        _options = new OptionsMonitor<CookieAuthenticationOptions>(factory, [], new OptionsCache<CookieAuthenticationOptions>());
    }

    /// <summary>The rules of the session's cookie, for the dashboard's other cookies.</summary>
    public static CookieOptions CookieRules(HttpContext context) => WithRules(new CookieBuilder()).Build(context);

    public static CookieBuilder WithRules(CookieBuilder cookie)
    {
        cookie.HttpOnly = true;
        cookie.SameSite = SameSiteMode.Lax;
        cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
        return cookie;
    }

    /// <param name="context">The request that signs in.</param>
    /// <param name="user">Who does.</param>
    /// <param name="stamp">What <see cref="Logins.StampOf"/> gives now. The session ends when that changes.</param>
    public void Begin(HttpContext context, string user, string stamp)
    {
        // The handler would otherwise give the new user the ticket of the earlier one, and so that one's cookie.
        if (Find(context) is not null)
        {
            End(context);
        }

        Claim[] claims = [new(ClaimTypes.Name, user), new(ClaimTypes.Hash, stamp)];
        var identity = new ClaimsIdentity(claims, CookieAuthenticationDefaults.AuthenticationScheme);
        Handler(context).SignInAsync(new ClaimsPrincipal(identity), properties: null).GetAwaiter().GetResult();
    }

    public Session? Find(HttpContext context) =>
        Handler(context).AuthenticateAsync().GetAwaiter().GetResult().Principal is { } principal ? new Session(principal) : null;

    public void End(HttpContext context) => Handler(context).SignOutAsync(properties: null).GetAwaiter().GetResult();

    /// <summary>Browsers share cookies between the ports of a host, and so between its nodes. Each port is a scheme of its own.</summary>
    private CookieAuthenticationHandler Handler(HttpContext context)
    {
        var handler = new CookieAuthenticationHandler(_options, NullLoggerFactory.Instance, UrlEncoder.Default);
        var scheme = new AuthenticationScheme($"marnode-session-{context.Connection.LocalPort}", displayName: null, handler.GetType());
        handler.InitializeAsync(scheme, context).GetAwaiter().GetResult();
        return handler;
    }

    internal sealed record Session(ClaimsPrincipal Principal)
    {
        public string User => Principal.Identity!.Name!;

        public string Stamp => Principal.FindFirstValue(ClaimTypes.Hash)!;
    }

    private sealed class Setup(TimeProvider clock) : IConfigureNamedOptions<CookieAuthenticationOptions>
    {
        public void Configure(CookieAuthenticationOptions options) => Configure(Options.DefaultName, options);

        public void Configure(string? name, CookieAuthenticationOptions options)
        {
            WithRules(options.Cookie).Name = name;
            options.ExpireTimeSpan = Lifetime;
            options.SlidingExpiration = false;
            options.SessionStore = new MemoryTicketStore(clock);
            options.TimeProvider = clock;
        }
    }
}
