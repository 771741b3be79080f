using MarNode.Dashboard.Directories;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace MarNode.Dashboard.Security;

internal static class SecurityServices
{
    /// <summary>Keeps the framework from taking a cookie alone for a user. <see cref="Sessions"/> decides that.</summary>
    private const string NoScheme = "none";

    public static IServiceCollection AddSecurity(this IServiceCollection services, MarNodeSettings settings, ILoggerFactory logs)
    {
        var key = new DashboardKey(settings.DataDirectory, logs.CreateLogger<DashboardKey>());
        services.AddDataProtection().SetApplicationName("marnode").DisableAutomaticKeyGeneration()
            .AddKeyManagementOptions(options => options.XmlRepository = key);
        services.AddAntiforgery(options =>
        {
            Sessions.WithRules(options.Cookie).Name = key.CookieName("antiforgery");
            options.HeaderName = FormTokens.Header;
            options.SuppressReadingTokenFromFormBody = true;
        });
        var authentication = services.AddAuthentication(options => options.DefaultAuthenticateScheme = NoScheme).AddCookie(options =>
        {
            Sessions.WithRules(options.Cookie).Name = key.CookieName("session");
            options.ExpireTimeSpan = Sessions.Lifetime;
            options.SlidingExpiration = false;
        });
        if (settings.Dashboard.Oidc is { } oidc)
        {
            authentication.AddSingleSignOn(oidc);
        }

        if (settings.Dashboard.Ldap is { } ldap)
        {
            services.AddSingleton(ldap).AddSingleton<LdapDirectory>()
                .AddSingleton<IAccountSource>(parts => parts.GetRequiredService<LdapDirectory>());
        }

        // Data protection would set itself up during the node's start, which need not wait for it.
        return services.RemoveAll<IHostedService>()
            .AddSingleton(key)
            .AddSingleton(new AdminPassword(AdminPassword.PathOf(settings), logs.CreateLogger<AdminPassword>()))
            .AddSingleton<LocalUsers>()
            .AddSingleton<LoginLimits>()
            .AddSingleton<SignInLog>()
            .AddSingleton<LoginFailure>(parts => parts.GetRequiredService<SignInLog>().FailedAsync)
            .AddSingleton<Logins>()
            .AddSingleton<KnownBrowsers>()
            .AddSingleton<Sessions>()
            .AddScoped<Visit>();
    }
}
