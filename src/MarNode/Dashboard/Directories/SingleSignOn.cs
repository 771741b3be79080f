using MarNode.Dashboard.Security;
using MarNode.Dicom.Network;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;

namespace MarNode.Dashboard.Directories;

/// <summary>Takes a browser to the OpenID provider and back, with ASP.NET Core's handler for the code flow with PKCE.</summary>
internal static class SingleSignOn
{
    public const string Scheme = OpenIdConnectDefaults.AuthenticationScheme;

    /// <summary>The provider still knows the browser, and would let the next person in as the one who left.</summary>
    private const string SignedOutCookie = "marnode-signed-out";

    public static void AddSingleSignOn(this AuthenticationBuilder authentication, OidcSettings oidc)
    {
        authentication.Services.AddSingleton(oidc).AddSingleton<OidcProvider>()
            .AddSingleton<IAccountSource>(parts => parts.GetRequiredService<OidcProvider>());
        authentication.AddOpenIdConnect(options =>
        {
            options.Authority = oidc.Authority;
            options.ClientId = oidc.ClientId;
            options.ClientSecret = oidc.ClientSecret;
            options.Scope.Clear();
            Array.ForEach(oidc.Scope.Split(' ', StringSplitOptions.RemoveEmptyEntries), options.Scope.Add);
            options.RequireHttpsMetadata = !new Uri(oidc.Authority).IsLoopback;
            options.BackchannelTimeout = TimeSpan.FromSeconds(10);
            options.BackchannelHttpHandler = new SocketsHttpHandler
            {
                Proxy = new SystemProxy(),
                SslOptions = DicomTls.Client(oidc.TrustedCertificatesFile, certificateFile: null, keyFile: null, password: null),
                PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            };

            // The answer comes as a GET, so that no cookie has to go with a form of another site.
            options.ResponseType = OpenIdConnectResponseType.Code;
            options.ResponseMode = OpenIdConnectResponseMode.Query;
            Sessions.WithRules(options.NonceCookie);
            Sessions.WithRules(options.CorrelationCookie);
            options.SignInScheme = CookieAuthenticationDefaults.AuthenticationScheme;
            options.RemoteSignOutPath = options.SignedOutCallbackPath = PathString.Empty;
            options.SaveTokens = true;
            options.DisableTelemetry = true;
            options.Events.OnTicketReceived = AdmitAsync;
            options.Events.OnRemoteFailure = failed =>
            {
                failed.HandleResponse();
                return Refusal(failed.HttpContext, failed.Failure!).ExecuteAsync(failed.HttpContext);
            };
        });
    }

    public static void NoteSignOut(HttpContext context) =>
        context.Response.Cookies.Append(SignedOutCookie, "1", Sessions.CookieRules(context));

    public static async Task<IResult> ChallengeAsync(HttpContext context, string next)
    {
        var prompt = context.Request.Cookies.ContainsKey(SignedOutCookie) ? OpenIdConnectPrompt.Login : null;
        try
        {
            await context.ChallengeAsync(Scheme, new OpenIdConnectChallengeProperties { RedirectUri = next, Prompt = prompt });
            return Results.Empty;
        }
        catch (Exception exception) when (OidcProvider.IsOutage(exception) || exception is OpenIdConnectProtocolException)
        {
            return Refusal(context, exception);
        }
    }

    private static async Task AdmitAsync(TicketReceivedContext received)
    {
        received.HandleResponse();
        var (context, tokens) = (received.HttpContext, received.Properties!);
        var account = await context.RequestServices.GetRequiredService<OidcProvider>().AccountOfAsync(
            tokens.GetTokenValue("id_token")!, tokens.GetTokenValue("access_token"), tokens.GetTokenValue("refresh_token"));
        if (account is not { Role: not null })
        {
            await context.RequestServices.GetRequiredService<SignInLog>()
                .FailedAsync(account?.Name ?? "an unknown user", context.Connection.RemoteIpAddress, LoginResult.NoRole);
            NoteSignOut(context);
            await LoginEndpoints.Refusal(LoginResult.NoRole, next: "/").ExecuteAsync(context);
            return;
        }

        context.Response.Cookies.Delete(SignedOutCookie, Sessions.CookieRules(context));
        await context.RequestServices.GetRequiredService<Sessions>().BeginAsync(context, account);
        context.Response.Redirect(received.ReturnUri ?? "/");
    }

    private static IResult Refusal(HttpContext context, Exception failure)
    {
        context.RequestServices.GetRequiredService<ILogger<OidcProvider>>()
            .LogWarning("Single sign-on failed. {Cause}", failure.GetBaseException().Message.ReplaceLineEndings(" "));
        var result = new LoginResult(null, StatusCodes.Status502BadGateway, "Single sign-on failed. The node's log has the cause.");
        return LoginEndpoints.Refusal(result, next: "/");
    }
}
