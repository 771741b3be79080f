using System.Text;
using Microsoft.AspNetCore.Antiforgery;

namespace MarNode.Dashboard.Security;

/// <summary>ASP.NET Core's antiforgery, which ties each form to its browser and its session.</summary>
internal static class FormTokens
{
    /// <summary>The form field. It holds the token in hexadecimal, since scripts that read it from a page expect one word.</summary>
    public const string Field = "token";

    public const string Header = "X-MarNode-Token";

    /// <summary>Gives the browser its cookie too, if it has none.</summary>
    public static string Issue(HttpContext context) =>
        Convert.ToHexString(Encoding.ASCII.GetBytes(Antiforgery(context).GetAndStoreTokens(context).RequestToken!));

    public static async Task<bool> IsValidAsync(HttpContext context)
    {
        var request = context.Request;
        var hex = request.HasFormContentType ? (await request.ReadFormAsync())[Field].ToString() : "";
        if (hex.Length == 0 || hex.Length % 2 == 1 || !hex.All(char.IsAsciiHexDigit))
        {
            return false;
        }

        request.Headers[Header] = Encoding.ASCII.GetString(Convert.FromHexString(hex));
        return await Antiforgery(context).IsRequestValidAsync(context);
    }

    private static IAntiforgery Antiforgery(HttpContext context) => context.RequestServices.GetRequiredService<IAntiforgery>();
}
