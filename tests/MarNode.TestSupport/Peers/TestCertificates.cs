using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace MarNode.TestSupport;

/// <summary>A certificate and its key, as PEM files.</summary>
public sealed record CertificateFiles(string Certificate, string Key);

/// <summary>A new certificate authority that writes its files into a folder.</summary>
public sealed class TestCertificates : IDisposable
{
    private readonly ECDsa _authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
    private readonly X509Certificate2 _authority;
    private readonly string _prefix;

    /// <summary>With an <paramref name="issuer"/> it is an intermediate authority.</summary>
    public TestCertificates(string folder, string name = "authority", TestCertificates? issuer = null)
    {
        var request = new CertificateRequest($"CN={name}", _authorityKey, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        var now = DateTimeOffset.UtcNow;
        _authority = issuer is null
            ? request.CreateSelfSigned(now.AddDays(-10), now.AddDays(10))
            : request.Create(issuer._authority, now.AddDays(-5), now.AddDays(5), RandomNumberGenerator.GetBytes(8));
        _prefix = Path.Combine(folder, name);
        File.WriteAllText(Authority, _authority.ExportCertificatePem());
    }

    /// <summary>The PEM file to trust.</summary>
    public string Authority => $"{_prefix}.pem";

    /// <summary>A certificate for both ends of a connection, valid for 127.0.0.1 unless told otherwise.</summary>
    public CertificateFiles Issue(string name, bool forLoopback = true, bool expired = false)
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName($"{name}.invalid");
        if (forLoopback)
        {
            names.AddIpAddress(IPAddress.Loopback);
        }

        request.CertificateExtensions.Add(names.Build());
        var now = DateTimeOffset.UtcNow;
        using var certificate = request.Create(
            _authority.SubjectName, X509SignatureGenerator.CreateForECDsa(_authorityKey), now.AddDays(-2), now.AddDays(expired ? -1 : 2), RandomNumberGenerator.GetBytes(8));
        var files = new CertificateFiles($"{_prefix}-{name}.pem", $"{_prefix}-{name}.key");
        File.WriteAllText(files.Certificate, certificate.ExportCertificatePem());
        File.WriteAllText(files.Key, key.ExportPkcs8PrivateKeyPem());
        return files;
    }

    public void Dispose()
    {
        _authority.Dispose();
        _authorityKey.Dispose();
    }
}
