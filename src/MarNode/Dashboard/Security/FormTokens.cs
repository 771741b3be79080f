using System.Text;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.DataProtection;

namespace MarNode.Dashboard.Security;

/// <summary>
/// ASP.NET Core's antiforgery, which ties each form to its browser and its user. It has a container of its own, because in a
/// host its data protection writes a key ring to disk at the start, even if the keys in use are ephemeral.
/// </summary>
internal sealed class FormTokens : IDisposable
{
    /// <summary>The form field. It holds the token in hexadecimal, since scripts that read it from a page expect one word.</summary>
    public const string Field = "token";

    private const string Header = "X-MarNode-Token";

    private readonly Lock _building = new();
    private ServiceProvider? _services;

    /// <summary>Gives the browser its cookie too, if it has none.</summary>
    public string Issue(HttpContext context) =>
        Convert.ToHexString(Encoding.ASCII.GetBytes(Antiforgery(context).GetAndStoreTokens(context).RequestToken!));

    public async Task<bool> IsValidAsync(HttpContext context)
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

    public void Dispose() => _services?.Dispose();

    /// <summary>Browsers share cookies between the ports of a host, and the port may be known only at the first request.</summary>
    private IAntiforgery Antiforgery(HttpContext context)
    {
        lock (_building)
        {
            _services ??= Build(cookieName: $"marnode-antiforgery-{context.Connection.LocalPort}");
            return _services.GetRequiredService<IAntiforgery>();
        }
    }

    private static ServiceProvider Build(string cookieName) => new ServiceCollection()
        .AddLogging()
        .AddSingleton<IDataProtectionProvider>(new EphemeralDataProtectionProvider())
        .AddAntiforgery(options =>
        {
            Sessions.WithRules(options.Cookie).Name = cookieName;
            options.HeaderName = Header;
            options.SuppressReadingTokenFromFormBody = true;
        })
        .BuildServiceProvider();
}
