using System.Net;
using MarNode.Dashboard.Api;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.HttpOverrides;

namespace MarNode.Dashboard.Security;

/// <summary>What holds for every request, whoever sends it: the proxy's word, the Host check, encryption and the browser's rules.</summary>
internal static class FrontDoor
{
    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    public static void UseFrontDoor(this WebApplication app, DashboardSettings settings)
    {
        if (settings.TrustedProxies.Count > 0)
        {
            var proxies = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedHost };
            proxies.KnownProxies.Clear();
            proxies.KnownIPNetworks.Clear();
            settings.ProxyNetworks().ToList().ForEach(proxies.KnownIPNetworks.Add);
            app.UseForwardedHeaders(proxies);
        }

        var hosts = app.Services.GetRequiredService<HostNames>();
        app.Use((context, next) =>
        {
            var (request, headers) = (context.Request, context.Response.Headers);
            headers.ContentSecurityPolicy = ContentPolicy;
            headers.XContentTypeOptions = "nosniff";
            headers.XFrameOptions = "DENY";
            headers.CacheControl = "no-store";
            headers["Referrer-Policy"] = "same-origin";
            headers["Cross-Origin-Resource-Policy"] = "same-origin";
            return !hosts.Allows(request.Host, context.Connection.LocalIpAddress)
                ? RefuseAsync(context, StatusCodes.Status400BadRequest, "The dashboard does not answer to this host name. Add it to Dashboard:AllowedHosts.")
                : !request.IsHttps && !IPAddress.IsLoopback(context.Connection.RemoteIpAddress!) && !request.IsProbe()
                ? RefuseAsync(context, StatusCodes.Status403Forbidden, "Open the dashboard over HTTPS. A proxy must be in Dashboard:TrustedProxies and send X-Forwarded-Proto.")
                : next(context);
        });
    }

    private static Task RefuseAsync(HttpContext context, int status, string message) => Results.Text($"{message}\n", statusCode: status).ExecuteAsync(context);
}
