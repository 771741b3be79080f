using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>The one way out, for the node and for <c>send</c>. Disposal ends the connection; it can be opened again.</summary>
internal interface IDestination : IAsyncDisposable
{
    /// <summary>The most kinds of object, by SOP class and transfer syntax, that one <see cref="OpenAsync"/> may name.</summary>
    int MaxKinds { get; }

    /// <summary>Makes sure of a connection that is ready for these objects. Throws if the destination cannot be reached.</summary>
    Task OpenAsync(IEnumerable<OutgoingObject> objects, CancellationToken cancellation);

    /// <summary>Sends an object as it is, or else converted without loss. Only cancellation throws.</summary>
    Task<StoreResult> StoreAsync(OutgoingObject item, CancellationToken cancellation);
}

/// <summary>A DICOM file that is to be sent.</summary>
internal sealed record OutgoingObject(string Path, DicomFileMeta Meta)
{
    /// <summary>Where its data set starts. Null if that is to be read from the file.</summary>
    public long? DataOffset { get; init; }

    /// <summary>Holds the file, if it is still in memory. The one on the disk has then not been checked.</summary>
    public RecentObjects.Room? Room { get; init; }

    /// <summary>Set after <see cref="DeliveryFailure.OddLength"/>.</summary>
    public bool MustPad { get; init; }

    /// <summary>Whether it is to take the place of another version, which the destination may hold.</summary>
    public bool Replaces { get; init; }

    /// <summary>The object, parsed for a conversion.</summary>
    public DicomFile Read() => Room?.Open() is { } contents ? DicomFile.Open(contents) : DicomFile.Open(Path);

    /// <summary>The file, at the first byte of its data set.</summary>
    public Stream OpenDataset()
    {
        var file = (Stream?)Room?.Open() ?? Spool.OpenRead(Path);
        try
        {
            if (DataOffset is { } offset)
            {
                file.Position = offset;
            }
            else
            {
                DicomFileMeta.Read(file);
            }

            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}

/// <summary>How one try to store an object ended, for its caller to put into words.</summary>
/// <param name="Failure">Null if the destination has the object.</param>
internal sealed record StoreResult(DeliveryFailure? Failure)
{
    /// <summary>The syntax that was agreed on. Null if there was none.</summary>
    public DicomTransferSyntax? Syntax { get; init; }

    /// <summary>The destination's answer, if it gave one. DICOMweb answers with the same codes.</summary>
    public DicomStatus? Status { get; init; }

    /// <summary>Whether the destination is known to hold another version still, whatever it answered.</summary>
    public bool KeepsOlder { get; init; }

    /// <summary>What went wrong, where there is no status.</summary>
    public string? Error { get; init; }

    /// <summary>The destination's own words on that. They may quote a patient's name.</summary>
    public string? Comment { get; init; }
}
