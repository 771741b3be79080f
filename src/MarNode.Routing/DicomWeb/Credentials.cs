using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using Duende.IdentityModel.Client;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>A destination's Authorization header: Basic, a fixed bearer token, or one that OAuth2 renews.</summary>
internal sealed class Credentials(DestinationSettings destination, TimeProvider clock)
{
    /// <summary>The part of its life for which a token is used, so that it does not expire during a request.</summary>
    private const double UsedLife = 0.8;

    private static readonly TimeSpan UnstatedLife = TimeSpan.FromMinutes(5);

    private volatile AccessToken? _token;

    public string? TokenHost { get; } = destination.OAuth2 is { } settings ? new Uri(settings.TokenUrl).Authority : null;

    /// <summary>Null if the destination takes no login.</summary>
    /// <param name="clientFor">Gives a client that may call the token URL.</param>
    /// <param name="cancellation">Ends the wait for a token.</param>
    public async Task<AuthenticationHeaderValue?> GetAsync(Func<Uri, HttpClient> clientFor, CancellationToken cancellation)
    {
        if (destination.OAuth2 is { } oauth)
        {
            var token = _token is { } known && clock.GetUtcNow() < known.RenewAt
                ? known
                : _token = await RequestAsync(clientFor(new Uri(oauth.TokenUrl)), oauth, cancellation);
            return new("Bearer", token.Value);
        }

        return destination switch
        {
            { BearerToken: { } token } => new("Bearer", token.Trim()),
            { Username: { } user } => new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{destination.Password}"))),
            _ => null,
        };
    }

    /// <summary>Drops a token that the service has refused. Returns whether another can be had.</summary>
    public bool Renew()
    {
        _token = null;
        return destination.OAuth2 is not null;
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

    private async Task<AccessToken> RequestAsync(HttpClient http, OAuth2Settings oauth, CancellationToken cancellation)
    {
        // RFC 6749 2.3.1 prefers the header, but a server may have registered the client for the form.
        var answer = await AskAsync(http, oauth, ClientCredentialStyle.AuthorizationHeader, cancellation);
        if ((int)answer.HttpStatusCode is 400 or 401)
        {
            answer = await AskAsync(http, oauth, ClientCredentialStyle.PostBody, cancellation);
        }

        cancellation.ThrowIfCancellationRequested();
        if (answer is { IsError: false, AccessToken: { Length: > 0 } value } && value.All(letter => letter is > ' ' and <= '~'))
        {
            var life = answer.ExpiresIn > 0 ? TimeSpan.FromSeconds(answer.ExpiresIn) : UnstatedLife;
            return new AccessToken(value, clock.GetUtcNow() + (life * UsedLife));
        }

        var cause = answer.HttpResponse is { } response
            ? $"it answered {HttpStatus.Describe(response.StatusCode)}{ErrorCode(answer)}"
            : answer.Exception?.GetBaseException().Message.TrimEnd('.');
        throw new DicomWebException($"{TokenHost} gave no access token: {cause}. Check the OAuth2 settings.");
    }

    /// <summary>Only a code such as invalid_client is passed on, since a server's free text may repeat the secret.</summary>
    private static string ErrorCode(TokenResponse answer) =>
        answer.Json is { ValueKind: JsonValueKind.Object }
            && answer.TryGet("error") is { Length: > 0 and < 40 } code && code.All(letter => letter is '_' or (>= 'a' and <= 'z'))
            ? $", {code}"
            : "";

    private sealed record AccessToken(string Value, DateTimeOffset RenewAt);
}
