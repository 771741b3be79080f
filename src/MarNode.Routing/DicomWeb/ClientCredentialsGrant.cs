using Duende.IdentityModel.Client;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>Gets a token for a client's ID and secret (RFC 6749 4.4).</summary>
internal static class ClientCredentialsGrant
{
    /// <exception cref="DicomWebException">The server gave none.</exception>
    public static async Task<AccessToken> RequestAsync(
        HttpClient http, OAuth2Settings oauth, CancellationToken cancellation)
    {
        // RFC 6749 2.3.1 prefers the header, but a server may have registered the client for the form.
        var answer = await AskAsync(http, oauth, ClientCredentialStyle.AuthorizationHeader, cancellation);
        if ((int)answer.HttpStatusCode is 400 or 401)
        {
            answer = await AskAsync(http, oauth, ClientCredentialStyle.PostBody, cancellation);
        }

        cancellation.ThrowIfCancellationRequested();
        return AccessToken.From(answer, new Uri(oauth.TokenUrl), "the OAuth2 settings");
    }

    private static async Task<TokenResponse> AskAsync(
        HttpClient http, OAuth2Settings oauth, ClientCredentialStyle style, CancellationToken cancellation)
    {
        using var request = new ClientCredentialsTokenRequest
        {
            Address = oauth.TokenUrl,
            ClientId = oauth.ClientId,
            ClientSecret = oauth.ClientSecret,
            Scope = oauth.Scope,
            ClientCredentialStyle = style,
        };
        request.Parameters.AddOptional("audience", oauth.Audience);
        return await http.RequestClientCredentialsTokenAsync(request, cancellation);
    }
}
