using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using Duende.IdentityModel.Client;
using Google.Apis.Auth.OAuth2;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>
/// Gets a token for an assertion that a Google service account has signed (RFC 7523). Google's library only signs, so
/// that the one request has the destination's certificates, proxy and time limit.
/// </summary>
internal static class ServiceAccountGrant
{
    private const string Scope = "https://www.googleapis.com/auth/cloud-healthcare";
    private const int AssertionSeconds = 3600;

    /// <exception cref="DicomWebException">The server gave none.</exception>
    public static async Task<AccessToken> RequestAsync(
        HttpClient http, ServiceAccountKey key, DateTimeOffset now, CancellationToken cancellation)
    {
        using var request = new TokenRequest
        {
            Address = key.TokenUrl.OriginalString,
            GrantType = "urn:ietf:params:oauth:grant-type:jwt-bearer",
            Parameters = { { "assertion", Assertion(key, now.ToUnixTimeSeconds()) } },
        };
        var answer = await http.RequestTokenAsync(request, cancellation);
        cancellation.ThrowIfCancellationRequested();
        return AccessToken.From(answer, key.TokenUrl, "the GoogleKeyFile, and this machine's clock");
    }

    private static string Assertion(ServiceAccountKey key, long now)
    {
        var audience = key.TokenUrl.OriginalString;
        var header = Encode(new { alg = "RS256", typ = "JWT", kid = key.KeyId ?? "" });
        var claims =
            Encode(new { iss = key.Email, scope = Scope, aud = audience, iat = now, exp = now + AssertionSeconds });
        var account = new ServiceAccountCredential(
            new ServiceAccountCredential.Initializer(key.Email, audience).FromPrivateKey(key.PrivateKey));
        var signature = account.CreateSignature(Encoding.ASCII.GetBytes($"{header}.{claims}"));
        return $"{header}.{claims}.{Base64Url.EncodeToString(Convert.FromBase64String(signature))}";
    }

    private static string Encode<T>(T part) => Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(part));
}
