using System.Security.Cryptography;
using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.Signing;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>Signs a request to AWS HealthImaging with Signature Version 4.</summary>
internal static class AwsSignature
{
    /// <summary>The signature covers the body, which is therefore read once before it is sent.</summary>
    public static async Task AddAsync(
        HttpRequestMessage message, AwsSettings aws, DateTimeOffset now, CancellationToken cancellation)
    {
        var request = new AWSSigningRequest { HttpMethod = message.Method, RequestUri = message.RequestUri };
        request.Headers["x-amz-content-sha256"] = await HashAsync(message.Content, cancellation);
        var (id, secret) = (aws.AccessKeyId.Trim(), aws.SecretAccessKey.Trim());
        var parameters = new AWSSigV4Parameters
        {
            Credentials = aws.SessionToken is { } token
                ? new SessionAWSCredentials(id, secret, token.Trim())
                : new BasicAWSCredentials(id, secret),
            Region = RegionEndpoint.GetBySystemName(aws.Region),
            Service = "medical-imaging",
            SignedAt = now.UtcDateTime,
        };
        foreach (var (name, value) in AWSSigV4Signer.Sign(request, parameters).Headers)
        {
            message.Headers.TryAddWithoutValidation(name, value);
        }
    }

    private static async Task<string> HashAsync(HttpContent? body, CancellationToken cancellation)
    {
        using var hash = SHA256.Create();
        await using (var sink = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write))
        {
            await (body?.CopyToAsync(sink, cancellation) ?? Task.CompletedTask);
        }

        return Convert.ToHexStringLower(hash.Hash!);
    }
}
