using System.Text.Json;
using Duende.IdentityModel.Client;

namespace MarNode.Routing.DicomWeb;

/// <summary>A bearer token from an OAuth2 server (RFC 6749 5.1).</summary>
internal sealed class AccessToken
{
    /// <summary>The part of its life for which a token is used, so that it does not expire during a request.</summary>
    private const double UsedLife = 0.8;

    private static readonly TimeSpan UnstatedLife = TimeSpan.FromMinutes(5);

    /// <summary>
    /// A service may limit a token's age whatever its issuer says, as AWS HealthImaging does to 12 hours.
    /// </summary>
    private static readonly TimeSpan LongestUse = TimeSpan.FromHours(1);

    private AccessToken(string value, long lifeSeconds)
    {
        var life = lifeSeconds > 0 ? lifeSeconds : UnstatedLife.TotalSeconds;
        Value = value;
        UsableFor = TimeSpan.FromSeconds(Math.Min(life * UsedLife, LongestUse.TotalSeconds));
    }

    public string Value { get; }

    public TimeSpan UsableFor { get; }

    /// <param name="answer">The token server's.</param>
    /// <param name="server">Its address.</param>
    /// <param name="settings">What to check if it gave no token.</param>
    /// <exception cref="DicomWebException">It gave none.</exception>
    public static AccessToken From(TokenResponse answer, Uri server, string settings)
    {
        if (answer is { IsError: false, AccessToken: { Length: > 0 } value }
            && value.All(letter => letter is > ' ' and <= '~'))
        {
            return new AccessToken(value, answer.ExpiresIn);
        }

        var cause = answer.HttpResponse is { } response
            ? $"it answered {HttpStatus.Describe(response.StatusCode)}{ErrorCode(answer)}"
            : answer.Exception?.GetBaseException().Message.TrimEnd('.');
        throw new DicomWebException($"{server.Authority} gave no access token: {cause}. Check {settings}.");
    }

    /// <summary>Only a code such as invalid_client is passed on, since free text may repeat the secret.</summary>
    private static string ErrorCode(TokenResponse answer) =>
        answer.Json is { ValueKind: JsonValueKind.Object }
        && answer.TryGet("error") is { Length: > 0 and < 40 } code
        && code.All(letter => letter is '_' or (>= 'a' and <= 'z'))
            ? $", {code}"
            : "";
}
