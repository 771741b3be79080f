namespace MarNode.Dicom;

/// <summary>A set of encoding rules (PS3.5 section 10). Two are equal when their UIDs are.</summary>
public sealed record DicomTransferSyntax
{
    public static readonly DicomTransferSyntax ImplicitVRLittleEndian = new("1.2.840.10008.1.2", "Implicit VR Little Endian") { IsExplicitVR = false, IsEncapsulated = false };
    public static readonly DicomTransferSyntax ExplicitVRLittleEndian = new("1.2.840.10008.1.2.1", "Explicit VR Little Endian") { IsEncapsulated = false };
    public static readonly DicomTransferSyntax DeflatedExplicitVRLittleEndian = new("1.2.840.10008.1.2.1.99", "Deflated Explicit VR Little Endian") { IsDeflated = true, IsEncapsulated = false };
    public static readonly DicomTransferSyntax ExplicitVRBigEndian = new("1.2.840.10008.1.2.2", "Explicit VR Big Endian") { IsBigEndian = true, IsEncapsulated = false };
    public static readonly DicomTransferSyntax JPEGBaseline8Bit = new("1.2.840.10008.1.2.4.50", "JPEG Baseline") { MayBeLossy = true };
    public static readonly DicomTransferSyntax JPEGExtended12Bit = new("1.2.840.10008.1.2.4.51", "JPEG Extended") { MayBeLossy = true };
    public static readonly DicomTransferSyntax JPEGLossless = new("1.2.840.10008.1.2.4.57", "JPEG Lossless");
    public static readonly DicomTransferSyntax JPEGLosslessSV1 = new("1.2.840.10008.1.2.4.70", "JPEG Lossless, First-Order Prediction");
    public static readonly DicomTransferSyntax JPEGLSLossless = new("1.2.840.10008.1.2.4.80", "JPEG-LS Lossless");
    public static readonly DicomTransferSyntax JPEGLSNearLossless = new("1.2.840.10008.1.2.4.81", "JPEG-LS Near-Lossless") { MayBeLossy = true };
    public static readonly DicomTransferSyntax JPEG2000Lossless = new("1.2.840.10008.1.2.4.90", "JPEG 2000 Lossless");
    public static readonly DicomTransferSyntax JPEG2000 = new("1.2.840.10008.1.2.4.91", "JPEG 2000") { MayBeLossy = true };
    public static readonly DicomTransferSyntax RLELossless = new("1.2.840.10008.1.2.5", "RLE Lossless");

    private static readonly Dictionary<string, DicomTransferSyntax> Known = new[]
    {
        ImplicitVRLittleEndian, ExplicitVRLittleEndian, DeflatedExplicitVRLittleEndian, ExplicitVRBigEndian,
        JPEGBaseline8Bit, JPEGExtended12Bit, JPEGLossless, JPEGLosslessSV1, JPEGLSLossless, JPEGLSNearLossless, JPEG2000Lossless, JPEG2000, RLELossless,
        new("1.2.840.10008.1.2.1.98", "Encapsulated Uncompressed"),
        new("1.2.840.10008.1.2.4.53", "JPEG Spectral Selection") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.55", "JPEG Full Progression") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.92", "JPEG 2000 Multi-component Lossless"),
        new("1.2.840.10008.1.2.4.93", "JPEG 2000 Multi-component") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.100", "MPEG2 Main Level") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.101", "MPEG2 High Level") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.102", "MPEG-4 AVC/H.264") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.107", "HEVC/H.265") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.110", "JPEG XL Lossless"),
        new("1.2.840.10008.1.2.4.111", "JPEG XL JPEG Recompression") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.112", "JPEG XL") { MayBeLossy = true },
        new("1.2.840.10008.1.2.4.201", "High-Throughput JPEG 2000 Lossless"),
        new("1.2.840.10008.1.2.4.202", "High-Throughput JPEG 2000 RPCL Lossless"),
        new("1.2.840.10008.1.2.4.203", "High-Throughput JPEG 2000") { MayBeLossy = true },
    }.ToDictionary(syntax => syntax.Uid);

    private DicomTransferSyntax(string uid, string name) => (Uid, Name) = (uid, name);

    public string Uid { get; }

    public string Name { get; }

    public bool IsExplicitVR { get; private init; } = true;

    public bool IsBigEndian { get; private init; }

    public bool IsDeflated { get; private init; }

    /// <summary>False only for the four syntaxes whose pixel data is plain samples.</summary>
    public bool IsEncapsulated { get; private init; } = true;

    public bool MayBeLossy { get; private init; }

    /// <summary>The syntax with this UID. An unknown one is taken as explicit little endian and encapsulated, like all recent ones.</summary>
    public static DicomTransferSyntax FromUid(string uid) =>
        Known.GetValueOrDefault(uid) ?? new DicomTransferSyntax(uid, "unknown transfer syntax") { MayBeLossy = true };

    public override string ToString() => $"{Name} ({Uid})";
}
