namespace MarNode.Dicom;

/// <summary>A data set with its transfer syntax, as a Part 10 file holds them. Malformed data throws <see cref="DicomFormatException"/>.</summary>
public sealed class DicomFile
{
    /// <summary>A file to be written. Any uncompressed data set can be written in any uncompressed syntax; the default is explicit little endian.</summary>
    public DicomFile(DicomDataset dataset, DicomTransferSyntax? transferSyntax = null)
        : this(dataset, new DicomFileMeta("", "", transferSyntax ?? DicomTransferSyntax.ExplicitVRLittleEndian))
    {
    }

    private DicomFile(DicomDataset dataset, DicomFileMeta meta) => (Dataset, Meta, TransferSyntax) = (dataset, meta, meta.TransferSyntax);

    public DicomDataset Dataset { get; }

    /// <summary>The meta information, with the data set's own UIDs where it has them.</summary>
    public DicomFileMeta Meta => field with
    {
        SopClassUid = Dataset.GetString(DicomTag.SOPClassUID) ?? field.SopClassUid,
        SopInstanceUid = Dataset.GetString(DicomTag.SOPInstanceUID) ?? field.SopInstanceUid,
    };

    public DicomTransferSyntax TransferSyntax { get; }

    /// <summary>Reads a file. Pixel data and other large values stay in it until they are used, so it must stay in place; no handle is kept.</summary>
    public static DicomFile Open(string path) => OpenUndamaged(path, headerOnly: false);

    /// <summary>Reads a file up to its pixel data, which may be damaged or missing.</summary>
    public static DicomFile OpenHeader(string path) => OpenUndamaged(path, headerOnly: true);

    /// <summary>Reads a file up to its pixel data or the first damage in its data set, which <paramref name="problem"/> then describes.</summary>
    /// <remarks>A caller that has the file's <paramref name="contents"/> in memory saves the reading.</remarks>
    public static DicomFile OpenHeader(string path, out string? problem, Stream? contents = null)
    {
        var file = Open(path, contents, headerOnly: true, out var damage);
        problem = damage?.Message;
        return file;
    }

    /// <summary>Reads all of a seekable stream into memory.</summary>
    public static DicomFile Open(Stream stream)
    {
        var meta = DicomFileMeta.Read(stream);
        return new DicomFile(DatasetReader.Read(stream, meta.TransferSyntax), meta);
    }

    /// <summary>Writes beside <paramref name="path"/> and then renames, so that no half-written file ever has that name. It does not sync.</summary>
    public void Save(string path)
    {
        var partial = Path.Combine(Path.GetDirectoryName(path) ?? "", $".{Guid.NewGuid():N}.partial");
        try
        {
            using (var stream = File.Create(partial, bufferSize: 16 << 10))
            {
                Save(stream);
            }

            File.Move(partial, path, overwrite: true);
        }
        catch when (File.Exists(partial))
        {
            File.Delete(partial);
            throw;
        }
    }

    public void Save(Stream stream)
    {
        foreach (var piece in DatasetEncoder.Encode(Dataset, TransferSyntax).Prepend(Meta.ToBytes()))
        {
            stream.Write(piece.Span);
        }
    }

    /// <summary>The data set alone, encoded in <see cref="TransferSyntax"/> as it is read.</summary>
    public Stream EncodeDataset() => new PieceStream(DatasetEncoder.Encode(Dataset, TransferSyntax));

    internal static FileStream OpenRead(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    private static DicomFile OpenUndamaged(string path, bool headerOnly)
    {
        var file = Open(path, contents: null, headerOnly, out var damage);
        return damage is null ? file : throw damage;
    }

    private static DicomFile Open(string path, Stream? contents, bool headerOnly, out DicomFormatException? damage)
    {
        using var stream = contents ?? OpenRead(path);
        var meta = DicomFileMeta.Read(stream);
        var stored = new StoredDataset(Path.GetFullPath(path), stream.Position, meta.TransferSyntax.IsDeflated);
        var dataset = new DicomDataset();
        try
        {
            DatasetReader.ReadInto(dataset, stream, meta.TransferSyntax, stored, headerOnly);
            damage = null;
        }
        catch (DicomFormatException exception)
        {
            damage = exception;
        }

        return new DicomFile(dataset, meta);
    }
}
