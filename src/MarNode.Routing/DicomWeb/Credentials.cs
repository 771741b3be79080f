using System.Text;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>How a destination is logged in to. It uses what the configuration names, and looks nowhere else.</summary>
internal sealed class Credentials(DestinationSettings destination, TimeProvider clock)
{
    private volatile HeldToken? _held;

    private bool UsesTokenServer => destination is not { OAuth2: null, GoogleKeyFile: null };

    /// <param name="message">Has its final address and body.</param>
    /// <param name="clientFor">Is told of a token server that is about to be called, and gives a client for it.</param>
    /// <param name="cancellation">Ends the wait for a token.</param>
    public async Task AuthorizeAsync(
        HttpRequestMessage message, Func<Uri, HttpClient> clientFor, CancellationToken cancellation)
    {
        if (destination.Aws is { } aws)
        {
            await AwsSignature.AddAsync(message, aws, clock.GetUtcNow(), cancellation);
        }
        else if (UsesTokenServer)
        {
            message.Headers.Authorization = new("Bearer", (await TokenAsync(clientFor, cancellation)).Value);
        }
        else if (destination.BearerToken is { } token)
        {
            message.Headers.Authorization = new("Bearer", token.Trim());
        }
        else if (destination.Username is { } user)
        {
            var login = Encoding.UTF8.GetBytes($"{user}:{destination.Password}");
            message.Headers.Authorization = new("Basic", Convert.ToBase64String(login));
        }
    }

    /// <summary>Drops a token that the service has refused. Returns whether another can be had.</summary>
    public bool Renew()
    {
        _held = null;
        return UsesTokenServer;
    }

    private async Task<AccessToken> TokenAsync(Func<Uri, HttpClient> clientFor, CancellationToken cancellation)
    {
        var now = clock.GetUtcNow();
        if (_held is { } held && now >= held.Since && now < held.Since + held.Token.UsableFor)
        {
            return held.Token;
        }

        AccessToken token;
        if (destination.OAuth2 is { } oauth)
        {
            token = await ClientCredentialsGrant.RequestAsync(clientFor(new Uri(oauth.TokenUrl)), oauth, cancellation);
        }
        else
        {
            var key = ReadKey();
            token = await ServiceAccountGrant.RequestAsync(clientFor(key.TokenUrl), key, now, cancellation);
        }

        _held = new HeldToken(token, now);
        return token;
    }

    /// <summary>It is read for each token, so that a replaced key needs no restart.</summary>
    private ServiceAccountKey ReadKey()
    {
        ServiceAccountKey key;
        try
        {
            key = ServiceAccountKey.Read(destination.GoogleKeyFile!);
        }
        catch (IOException exception)
        {
            throw new DicomWebException($"The GoogleKeyFile cannot be used: {exception.Message}", exception);
        }

        return destination.AllowUnencrypted || !Unencrypted.LeavesMachine(key.TokenUrl)
            ? key
            : throw new DicomWebException("The GoogleKeyFile names a token server that begins with http://.");
    }

    private sealed record HeldToken(AccessToken Token, DateTimeOffset Since);
}
