using System.Net;
using System.Security.Claims;
using System.Text.Json;
using Duende.IdentityModel.Client;
using MarNode.Dashboard.Security;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.Extensions.Options;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;

namespace MarNode.Dashboard.Directories;

/// <summary>Asks an OpenID provider who a user is and what groups they are in, at sign-on and again during the session.</summary>
internal sealed class OidcProvider(
    OidcSettings oidc, IOptionsMonitor<OpenIdConnectOptions> handlers, LocalUsers users, ILogger<OidcProvider> logger)
    : IAccountSource
{
    private static readonly string[] NameClaims = ["preferred_username", "upn", "email", "sub"];

    public AccountSource Source => AccountSource.Oidc;

    private OpenIdConnectOptions Handler => handlers.Get(SingleSignOn.Scheme);

    /// <summary>The handler reports a discovery document that it cannot fetch as an invalid operation.</summary>
    public static bool IsOutage(Exception exception) =>
        exception is HttpRequestException or TaskCanceledException or InvalidOperationException or IOException;

    /// <summary>For tokens that the handler has validated.</summary>
    public Task<Account?> AccountOfAsync(string idToken, string? accessToken, string? refreshToken) =>
        ReadAsync(new Grant(new JsonWebToken(idToken).Subject, accessToken, refreshToken), idToken);

    /// <summary>Without a refresh token, the session lasts only as long as the access token.</summary>
    public async Task<Account?> ConfirmAsync(Account account)
    {
        var grant = JsonSerializer.Deserialize<Grant>(account.Proof)!;
        string? idToken = null;
        if (grant.RefreshToken is not null)
        {
            using var request = new RefreshTokenRequest
            {
                Address = (await DiscoverAsync()).TokenEndpoint,
                ClientId = oidc.ClientId,
                ClientSecret = oidc.ClientSecret,
                ClientCredentialStyle = ClientCredentialStyle.PostBody,
                RefreshToken = grant.RefreshToken,
            };
            if (await AskAsync(() => Handler.Backchannel.RequestRefreshTokenAsync(request)) is not { } renewed)
            {
                return null;
            }

            idToken = renewed.IdentityToken;
            grant = grant with { AccessToken = renewed.AccessToken, RefreshToken = renewed.RefreshToken ?? grant.RefreshToken };
        }

        return await ReadAsync(grant, idToken) is { } present ? present with { Name = account.Name } : null;
    }

    /// <summary>A token that came straight from the token endpoint needs no check of its signature (OpenID Connect 3.1.3.7).</summary>
    private async Task<Account?> ReadAsync(Grant grant, string? idToken)
    {
        List<Claim> claims = idToken is null ? [] : [.. new JsonWebToken(idToken).Claims];
        if (!claims.Exists(claim => claim.Type == oidc.GroupsClaim) && (await DiscoverAsync()).UserInfoEndpoint is [_, ..] address)
        {
            using var request = new UserInfoRequest { Address = address, Token = grant.AccessToken };
            claims.AddRange((await AskAsync(() => Handler.Backchannel.GetUserInfoAsync(request)))?.Claims ?? []);
        }

        var values = claims.ToLookup(claim => claim.Type, claim => claim.Value);
        if (!values["sub"].Distinct().SequenceEqual([grant.Subject]))
        {
            return null;
        }

        var name = LedgerText.Clean(NameClaims.SelectMany(type => values[type]).First(value => value != ""));
        var role = oidc.Roles.Highest(group => values[oidc.GroupsClaim].Contains(group));
        return new Account(users.Distinguish(name, Source), role, Source, JsonSerializer.Serialize(grant));
    }

    private async Task<OpenIdConnectConfiguration> DiscoverAsync()
    {
        try
        {
            return await Handler.ConfigurationManager!.GetConfigurationAsync(CancellationToken.None);
        }
        catch (Exception exception) when (IsOutage(exception))
        {
            throw Unavailable(exception.GetBaseException().Message);
        }
    }

    /// <summary>Null if the provider refuses.</summary>
    private async Task<T?> AskAsync<T>(Func<Task<T>> ask)
        where T : ProtocolResponse
    {
        try
        {
            var answer = await ask();
            return answer switch
            {
                { IsError: false } => answer,
                { HttpStatusCode: HttpStatusCode.BadRequest or HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden } => null,
                _ => throw Unavailable(answer.Error),
            };
        }
        catch (Exception exception) when (IsOutage(exception))
        {
            throw Unavailable(exception.GetBaseException().Message);
        }
    }

    private DirectoryUnavailableException Unavailable(string? cause)
    {
        logger.LogError("The OpenID provider {Authority} cannot be asked. {Cause}", oidc.Authority, LedgerText.Clean(cause));
        return new DirectoryUnavailableException();
    }

    private sealed record Grant(string Subject, string? AccessToken, string? RefreshToken);
}
