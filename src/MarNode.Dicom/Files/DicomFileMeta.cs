namespace MarNode.Dicom;

/// <summary>The file meta information (PS3.10 7.1): what is needed to send a file without parsing its data set.</summary>
public sealed record DicomFileMeta(string SopClassUid, string SopInstanceUid, DicomTransferSyntax TransferSyntax)
{
    private const int PreambleLength = 128;
    private const ushort MetaGroup = 2;

    public string? SourceAeTitle { get; init; }

    /// <summary>
    /// Reads from a seekable stream and leaves it at the first byte of the data set. Without a preamble or meta
    /// information the transfer syntax is inferred, and the UIDs are empty.
    /// </summary>
    /// <exception cref="DicomFormatException">It is not DICOM.</exception>
    public static DicomFileMeta Read(Stream stream)
    {
        var origin = stream.Position;
        var input = new DatasetInput(stream, bufferSize: 512);
        var marked = SkipPrefix(input);
        var meta = new DatasetReader(input, stored: null, headerOnly: true).ReadMetaGroup();
        var syntax = meta.GetString(DicomTag.TransferSyntaxUID) is { } uid ? DicomTransferSyntax.FromUid(uid) : Infer(input.Peek(8), marked);
        stream.Position = origin + input.Position;
        return new DicomFileMeta(meta.GetString(DicomTag.MediaStorageSOPClassUID) ?? "", meta.GetString(DicomTag.MediaStorageSOPInstanceUID) ?? "", syntax)
        {
            SourceAeTitle = meta.GetString(DicomTag.SourceApplicationEntityTitle),
        };
    }

    /// <summary>Whether the file begins as DICOM does, with or without a preamble. It may still be damaged further on.</summary>
    public static bool IsDicom(string path)
    {
        using var stream = DicomFile.OpenRead(path);
        var input = new DatasetInput(stream);
        return SkipPrefix(input) || StartsDataset(input.Peek(8));
    }

    /// <summary>The preamble, prefix and meta information: all that a file holds in front of its data set.</summary>
    public byte[] ToBytes()
    {
        var meta = new DicomDataset()
            .SetBytes(DicomTag.FileMetaInformationVersion, DicomVR.OB, new byte[] { 0, 1 })
            .Set(DicomTag.MediaStorageSOPClassUID, SopClassUid)
            .Set(DicomTag.MediaStorageSOPInstanceUID, SopInstanceUid)
            .Set(DicomTag.TransferSyntaxUID, TransferSyntax.Uid)
            .Set(DicomTag.ImplementationClassUID, DicomImplementation.ClassUid)
            .Set(DicomTag.ImplementationVersionName, DicomImplementation.VersionName);
        if (!string.IsNullOrEmpty(SourceAeTitle))
        {
            meta.Set(DicomTag.SourceApplicationEntityTitle, SourceAeTitle);
        }

        return [.. new byte[PreambleLength], .. "DICM"u8, .. DatasetEncoder.ToGroup(MetaGroup, meta, DicomTransferSyntax.ExplicitVRLittleEndian)];
    }

    private static bool SkipPrefix(DatasetInput input)
    {
        var start = input.Peek(PreambleLength + 4);
        var length = start.Length == PreambleLength + 4 && start.EndsWith("DICM"u8) ? start.Length : start.StartsWith("DICM"u8) ? 4 : 0;
        input.Skip(length);
        return length > 0;
    }

    /// <summary>Every stored object has SOP Class UID, so it starts in the meta group or early in group 0008.</summary>
    private static bool StartsDataset(ReadOnlySpan<byte> start) =>
        start.Length == 8 && (start is [2 or 8, 0, <= 0x18, 0, ..] || (start is [0, 8, 0, <= 0x18, ..] && ElementHeader.LooksExplicit(start)));

    private static DicomTransferSyntax Infer(ReadOnlySpan<byte> start, bool marked)
    {
        if (!marked && !StartsDataset(start))
        {
            throw new DicomFormatException("This is not a DICOM file.");
        }

        if (!ElementHeader.LooksExplicit(start))
        {
            return DicomTransferSyntax.ImplicitVRLittleEndian;
        }

        return start[0] == 0 ? DicomTransferSyntax.ExplicitVRBigEndian : DicomTransferSyntax.ExplicitVRLittleEndian;
    }
}
