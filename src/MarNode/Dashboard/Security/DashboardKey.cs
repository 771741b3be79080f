using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using MarNode.Routing.Spooling;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.AuthenticatedEncryption.ConfigurationModel;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace MarNode.Dashboard.Security;

/// <summary>
/// The one key of ASP.NET Core's data protection, for cookies and forms. The framework's own ring is written when it is
/// first needed, which fails on a full disk, and nodes that do so at once disagree for a day.
/// </summary>
internal sealed class DashboardKey : IXmlRepository
{
    public const string FileName = "dashboard.key";

    private const int Length = 128;

    private readonly byte[] _secret;

    public DashboardKey(string dataDirectory, ILogger logger)
    {
        var path = Path.GetFullPath(Path.Join(dataDirectory, FileName));
        var secret = RandomNumberGenerator.GetHexString(Length);
        try
        {
            SecretFile.CreateIfAbsent(path, secret);
            PrivateFiles.RestrictFile(path);
            secret = File.ReadAllText(path).Trim() is { Length: Length } kept ? kept : throw new IOException("It is damaged.");
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            logger.LogError(
                "The dashboard's key {File} cannot be used, so sessions end with this run. {Problem} Delete it, and restart",
                path,
                exception.Message);
        }

        _secret = Encoding.ASCII.GetBytes(secret);
    }

    private byte[] Fingerprint => SHA256.HashData(_secret);

    /// <summary>Browsers share cookies between the ports of a host. Only the nodes of one cluster may share a name.</summary>
    public string CookieName(string purpose) => $"marnode-{purpose}-{Convert.ToHexStringLower(Fingerprint, 0, 4)}";

    public IReadOnlyCollection<XElement> GetAllElements()
    {
        var key = new AuthenticatedEncryptorDescriptor(new AuthenticatedEncryptorConfiguration(), new Secret(_secret))
            .ExportToXml();
        return
        [
            new XElement(
                "key",
                new XAttribute("id", new Guid(Fingerprint.AsSpan(0, 16))),
                new XAttribute("version", 1),
                new XElement("creationDate", DateTimeOffset.UnixEpoch),
                new XElement("activationDate", DateTimeOffset.UnixEpoch),
                new XElement("expirationDate", DateTimeOffset.UnixEpoch.AddYears(1000)),
                new XElement(
                    "descriptor",
                    new XAttribute("deserializerType", key.DeserializerType.AssemblyQualifiedName!),
                    key.SerializedDescriptorElement)),
        ];
    }

    public void StoreElement(XElement element, string friendlyName) =>
        throw new NotSupportedException("The dashboard's key is never replaced while the node runs.");
}
