using System.Security.Cryptography;
using System.Text.Json;

namespace MarNode.Routing.Settings;

/// <summary>
/// The JSON key of a Google service account. Google's other credential files are refused, since they name programs to
/// run and addresses to ask.
/// </summary>
internal sealed class ServiceAccountKey
{
    public required string Email { get; init; }

    public required string? KeyId { get; init; }

    public required string PrivateKey { get; init; }

    public required Uri TokenUrl { get; init; }

    /// <exception cref="IOException">It is unreadable or no such key. The message quotes none of it.</exception>
    public static ServiceAccountKey Read(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(path));
            if (Text("type") == "service_account"
                && Text("client_email") is { } email
                && Text("private_key") is { } privateKey
                && Uri.TryCreate(Text("token_uri"), UriKind.Absolute, out var url)
                && url is { Scheme: "https" or "http", UserInfo: "" })
            {
                using var rsa = RSA.Create();
                rsa.ImportFromPem(privateKey);
                return new() { Email = email, KeyId = Text("private_key_id"), PrivateKey = privateKey, TokenUrl = url };
            }

            throw NoKey();

            string? Text(string name) =>
                document.RootElement.TryGetProperty(name, out var text) ? text.GetString() : null;
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException(exception.Message, exception);
        }
        catch (Exception exception)
            when (exception is JsonException or InvalidOperationException
                or ArgumentException or CryptographicException)
        {
            throw NoKey();
        }

        IOException NoKey() => new($"{path} is not the JSON key of a service account.");
    }
}
