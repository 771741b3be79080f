using System.Net;
using MarNode.Dashboard.Api;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.HttpOverrides;

namespace MarNode.Dashboard.Security;

/// <summary>What holds for every request, whoever sends it: forwarded headers, host filtering, HTTPS and the security headers.</summary>
internal static class TransportSecurity
{
    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

    public static void UseTransportSecurity(this WebApplication app, DashboardSettings settings)
    {
        if (settings.TrustedProxies.Count > 0)
        {
            app.UseForwardedHeaders(FromTrustedProxies(settings));
        }

        var hosts = app.Services.GetRequiredService<HostNames>();
        app.Use((context, next) =>
        {
            AddSecurityHeaders(context.Response.Headers);
            if (!hosts.Allows(context.Request.Host, context.Connection.LocalIpAddress))
            {
                return RefuseAsync(
                    context,
                    StatusCodes.Status400BadRequest,
                    "The dashboard does not answer to this host name. Add it to Dashboard:AllowedHosts.");
            }

            var isPrivate = context.Request.IsHttps || IPAddress.IsLoopback(context.Connection.RemoteIpAddress!);
            if (!isPrivate && !context.Request.IsProbe())
            {
                return RefuseAsync(
                    context,
                    StatusCodes.Status403Forbidden,
                    "Open the dashboard over HTTPS. A proxy must be in Dashboard:TrustedProxies and send X-Forwarded-Proto.");
            }

            return next(context);
        });
    }

    private static ForwardedHeadersOptions FromTrustedProxies(DashboardSettings settings)
    {
        var options = new ForwardedHeadersOptions
        {
            ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedHost,

            // The chain is followed back to the first address that is no trusted proxy, which is the browser's.
            ForwardLimit = null,
        };
        options.KnownProxies.Clear();
        options.KnownIPNetworks.Clear();
        settings.ProxyNetworks().ToList().ForEach(options.KnownIPNetworks.Add);
        return options;
    }

    private static void AddSecurityHeaders(IHeaderDictionary headers)
    {
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.XFrameOptions = "DENY";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
    }

    private static Task RefuseAsync(HttpContext context, int status, string message) =>
        Results.Text($"{message}\n", statusCode: status).ExecuteAsync(context);
}
