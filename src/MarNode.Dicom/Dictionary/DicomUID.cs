using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;

namespace MarNode.Dicom;

/// <summary>Well-known UIDs (PS3.6 annex A) and the making of new ones. A UID is a plain string without padding.</summary>
public static class DicomUID
{
    public const string Verification = "1.2.840.10008.1.1";
    public const string MediaStorageDirectoryStorage = "1.2.840.10008.1.3.10";
    public const string StorageCommitmentPushModel = "1.2.840.10008.1.20.1";
    public const string CTImageStorage = "1.2.840.10008.5.1.4.1.1.2";
    public const string EnhancedCTImageStorage = "1.2.840.10008.5.1.4.1.1.2.1";
    public const string LegacyConvertedEnhancedCTImageStorage = "1.2.840.10008.5.1.4.1.1.2.2";
    public const string SecondaryCaptureImageStorage = "1.2.840.10008.5.1.4.1.1.7";
    public const string RawDataStorage = "1.2.840.10008.5.1.4.1.1.66";

    internal const string StorageCommitmentPushModelInstance = "1.2.840.10008.1.20.1.1";
    internal const string ApplicationContext = "1.2.840.10008.3.1.1.1";

    /// <summary>A new, random UID.</summary>
    public static string Generate() => FromUuid(RandomNumberGenerator.GetBytes(16), version: 4);

    /// <summary>The UID that these parts, in this order, always give, and that other parts never give.</summary>
    public static string Derive(params IEnumerable<string> parts) =>
        FromUuid(SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(parts.Select(part => $"{part.Length}:{part}")))), version: 8);

    /// <summary>Whether <paramref name="uid"/> keeps the rules of PS3.5 9.1.</summary>
    public static bool IsValid(string? uid) =>
        uid is { Length: <= 64 } && uid.Split('.').All(part => part is "0" or [not '0', ..] && part.All(char.IsAsciiDigit));

    /// <summary>PS3.5 B.2, with the version and variant bits of RFC 9562.</summary>
    private static string FromUuid(byte[] bytes, int version)
    {
        bytes[6] = (byte)(bytes[6] & 0x0F | version << 4);
        bytes[8] = (byte)(bytes[8] & 0x3F | 0x80);
        return $"2.25.{BinaryPrimitives.ReadUInt128BigEndian(bytes)}";
    }
}
