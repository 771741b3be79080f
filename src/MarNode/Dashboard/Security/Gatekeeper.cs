using System.Net.Http.Headers;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http.Extensions;

namespace MarNode.Dashboard.Security;

/// <summary>Finds out who is asking, and lets no action through that another web site could have caused.</summary>
internal sealed class Gatekeeper(RequestDelegate next, Logins logins, Sessions sessions)
{
    public const string TokenField = "token";

    public async Task InvokeAsync(HttpContext context, Visit visit)
    {
        var (request, address) = (context.Request, context.Connection.RemoteIpAddress!);
        var (session, isApi) = (sessions.Find(context), request.Path.StartsWithSegments("/api"));
        var isReading = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        (visit.User, visit.FormToken) = (session?.User, session?.FormToken ?? sessions.AnonymousToken);
        if (!isReading && IsCrossSite(request))
        {
            await Failures.WriteAsync(context, StatusCodes.Status403Forbidden, "The request came from another site, so nothing was done.");
            return;
        }

        if (logins.AreRequired && visit.User is null && context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is null)
        {
            if (!isApi)
            {
                context.Response.Redirect(isReading && request.GetEncodedPathAndQuery() is not "/" and var wanted ? $"/login{QueryString.Create("next", wanted)}" : "/login");
                return;
            }

            if ((visit.User = await SignInProgramAsync(context)) is null)
            {
                return;
            }
        }

        visit.Actor = visit.User ?? $"anonymous at {address}";
        await (isReading ? next(context)
            // A page of another site cannot send this type without asking first, and is never told yes.
            : isApi ? request.HasJsonContentType() ? next(context) : Failures.WriteAsync(context, StatusCodes.Status415UnsupportedMediaType, "Send the header Content-Type: application/json.")
            : await HasTokenAsync(request, visit) ? next(context)
            : Failures.WriteAsync(context, StatusCodes.Status403Forbidden, "The form is out of date, so nothing was done. Load the page again."));
    }

    private static bool IsCrossSite(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"] is [not ("same-origin" or "none"), ..]
        || (request.Headers.Origin is [var origin, ..] && !string.Equals(origin, $"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase)
            // A proxy that leaves the port out of Host makes the two differ. The browser's own verdict then decides.
            && request.Headers["Sec-Fetch-Site"] != "same-origin");

    private static async Task<bool> HasTokenAsync(HttpRequest request, Visit visit) =>
        request.HasFormContentType && (await request.ReadFormAsync())[TokenField].ToString() is var token
        && CryptographicOperations.FixedTimeEquals(MemoryMarshal.AsBytes(token.AsSpan()), MemoryMarshal.AsBytes(visit.FormToken.AsSpan()));

    private static (string Name, string Password)? BasicCredentials(HttpRequest request)
    {
        var bytes = new byte[2048];
        return AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header) && header.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase)
            && Convert.TryFromBase64String(header.Parameter ?? "", bytes, out var length) && Encoding.UTF8.GetString(bytes, 0, length).Split(':', 2) is [var name, var password]
            ? (name, password)
            : null;
    }

    /// <summary>The user's name, or null once the request has been refused.</summary>
    private async Task<string?> SignInProgramAsync(HttpContext context)
    {
        var credentials = BasicCredentials(context.Request);
        var result = credentials is var (name, password) ? await logins.CheckAsync(name, password, context.Connection.RemoteIpAddress!, context.RequestAborted) : default;
        if (result.User is null)
        {
            // A browser whose session has ended would answer the challenge with a dialog of its own.
            if (!context.Request.Headers.ContainsKey("Sec-Fetch-Site"))
            {
                context.Response.Headers.WWWAuthenticate = "Basic realm=\"MarNode\", charset=\"UTF-8\"";
            }

            await Failures.WriteAsync(context, result.Status, credentials is null ? "Sign in, or send a user's name and password with HTTP Basic authentication." : result.Refusal);
        }

        return result.User;
    }
}
