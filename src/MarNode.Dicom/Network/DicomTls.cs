using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace MarNode.Dicom.Network;

/// <summary>
/// TLS settings (PS3.15 B.12) from certificate files. A certificate is PEM, with its key in the same or a second file, or PKCS #12.
/// A trust file holds root or intermediate authorities, or the peers' own certificates.
/// A file that cannot be used throws <see cref="AuthenticationException"/>.
/// </summary>
public static class DicomTls
{
    internal const SslProtocols Protocols = SslProtocols.Tls12 | SslProtocols.Tls13;

    /// <summary>With <paramref name="trustedClientsFile"/>, every client must show a certificate that it vouches for.</summary>
    public static SslServerAuthenticationOptions Server(
        string certificateFile, string? keyFile, string? password, string? trustedClientsFile)
    {
        var trusted = trustedClientsFile is null ? null : Load(trustedClientsFile, () => ReadCertificates(trustedClientsFile));
        return new SslServerAuthenticationOptions
        {
            EnabledSslProtocols = Protocols,
            ServerCertificateContext = Load(certificateFile, () => ReadIdentity(certificateFile, keyFile, password)),
            ClientCertificateRequired = trusted is not null,
            CertificateChainPolicy = Policy(trusted),
            RemoteCertificateValidationCallback = trusted is null ? null : Validator(trusted),
        };
    }

    /// <summary>Without <paramref name="trustedFile"/>, the operating system's authorities are trusted.</summary>
    public static SslClientAuthenticationOptions Client(
        string? trustedFile, string? certificateFile, string? keyFile, string? password)
    {
        var trusted = trustedFile is null ? null : Load(trustedFile, () => ReadCertificates(trustedFile));
        return new SslClientAuthenticationOptions
        {
            EnabledSslProtocols = Protocols,
            ClientCertificateContext = certificateFile is null
                ? null
                : Load(certificateFile, () => ReadIdentity(certificateFile, keyFile, password)),
            CertificateChainPolicy = Policy(trusted),
            RemoteCertificateValidationCallback = Validator(trusted ?? []),
        };
    }

    /// <summary>Hospital networks are often closed, so nothing is fetched during a handshake.</summary>
    private static X509ChainPolicy Policy(X509Certificate2Collection? trusted)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = trusted is null ? X509ChainTrustMode.System : X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(trusted ?? []);
        return policy;
    }

    /// <summary>
    /// A certificate that is itself in the trust file needs no authority and no matching name; devices often have neither.
    /// </summary>
    private static RemoteCertificateValidationCallback Validator(X509Certificate2Collection trusted) => (_, certificate, chain, errors) =>
    {
        if (errors == SslPolicyErrors.None)
        {
            return true;
        }

        if (certificate is null || chain is null)
        {
            throw new AuthenticationException("The peer showed no certificate.");
        }

        var flaws = chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, status) => all | status.Status);
        if (Holds(trusted, certificate) && !flaws.HasFlag(X509ChainStatusFlags.NotTimeValid))
        {
            return true;
        }

        // .NET trusts only a self-signed root, but any authority may be a trust anchor (RFC 5280 6.1.1). The links are still checked.
        if (chain.ChainElements.Skip(1).Any(issuer => Holds(trusted, issuer.Certificate)))
        {
            flaws &= ~(X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot);
        }

        if (flaws != X509ChainStatusFlags.NoError)
        {
            throw new AuthenticationException($"The peer's certificate is not trusted ({flaws}).");
        }

        return errors == SslPolicyErrors.RemoteCertificateChainErrors && chain.ChainStatus.Length > 0
            ? true
            : throw new AuthenticationException("The peer's certificate is for another host name.");
    };

    private static bool Holds(X509Certificate2Collection trusted, X509Certificate certificate) =>
        trusted.Any(known => known.RawDataMemory.Span.SequenceEqual(certificate.GetRawCertData()));

    private static SslStreamCertificateContext ReadIdentity(string certificateFile, string? keyFile, string? password)
    {
        if (ReadPem(certificateFile) is not { } pem)
        {
            var all = X509CertificateLoader.LoadPkcs12CollectionFromFile(certificateFile, password);
            var own = all.FirstOrDefault(certificate => certificate.HasPrivateKey)
                ?? throw new CryptographicException("It holds no private key.");
            return SslStreamCertificateContext.Create(own, all, offline: true);
        }

        var key = keyFile is null ? pem : File.ReadAllText(keyFile);
        using var loaded = key.Contains("ENCRYPTED PRIVATE KEY", StringComparison.Ordinal)
            ? X509Certificate2.CreateFromEncryptedPem(pem, key, password)
            : X509Certificate2.CreateFromPem(pem, key);

        // Windows cannot use a key for TLS that exists only in memory, as one read from PEM does.
        var usable = X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), password: null);
        return SslStreamCertificateContext.Create(usable, ReadCertificates(certificateFile), offline: true);
    }

    private static X509Certificate2Collection ReadCertificates(string file)
    {
        if (ReadPem(file) is not { } pem)
        {
            return [X509CertificateLoader.LoadCertificateFromFile(file)];
        }

        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPem(pem);
        return certificates.Count > 0 ? certificates : throw new CryptographicException("It holds no certificate.");
    }

    private static string? ReadPem(string file) =>
        File.ReadAllText(file) is var text && text.Contains("-----BEGIN", StringComparison.Ordinal) ? text : null;

    private static T Load<T>(string file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new AuthenticationException($"The certificate file {file} cannot be used: {exception.Message}", exception);
        }
    }
}
