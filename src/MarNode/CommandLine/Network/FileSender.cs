using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Codecs;

namespace MarNode.CommandLine.Network;

internal sealed record OutgoingFile(string Path, DicomFileMeta Meta)
{
    /// <summary>The contexts that can carry it, the one that leaves it unchanged first.</summary>
    public IEnumerable<DicomContext> Contexts =>
        ((DicomTransferSyntax[])[Meta.TransferSyntax, DicomTransferSyntax.ExplicitVRLittleEndian, DicomTransferSyntax.ImplicitVRLittleEndian])
        .Select(syntax => new DicomContext(Meta.SopClassUid, syntax));
}

/// <summary>Sends files over as many associations as it takes. One file's failure does not stop the others.</summary>
internal sealed class FileSender(DicomDestination destination, SendReport report)
{
    private const int ContextsPerFile = 3;

    /// <exception cref="DicomNetworkException">No association can be opened.</exception>
    public async Task SendAsync(IEnumerable<OutgoingFile> files, CancellationToken cancellation)
    {
        foreach (var kinds in files.GroupBy(file => file.Contexts.First()).Chunk(IDicomSender.MaxContexts / ContextsPerFile))
        {
            var waiting = new Queue<OutgoingFile>(kinds.SelectMany(kind => kind));
            while (waiting.Count > 0)
            {
                await using var association = await new DicomSender().ConnectAsync(destination, [.. kinds.SelectMany(kind => kind.First().Contexts)], cancellation);
                do
                {
                    await SendAsync(association, waiting.Dequeue(), cancellation);
                }
                while (waiting.Count > 0 && association.IsOpen);
            }
        }
    }

    private static Stream OpenDataset(string path, DicomTransferSyntax? convertTo)
    {
        if (convertTo is not null)
        {
            return Transcoder.Transcode(DicomFile.Open(path), convertTo).EncodeDataset();
        }

        var stream = File.OpenRead(path);
        DicomFileMeta.Read(stream);
        return stream;
    }

    private async Task SendAsync(IDicomAssociation association, OutgoingFile file, CancellationToken cancellation)
    {
        if (file.Contexts.FirstOrDefault(association.Accepts)?.TransferSyntax is not { } syntax)
        {
            report.Fail(file.Path, $"The peer takes SOP class {file.Meta.SopClassUid} neither in {file.Meta.TransferSyntax} nor uncompressed.");
            return;
        }

        var convertTo = syntax == file.Meta.TransferSyntax ? null : syntax;
        try
        {
            await using var dataset = OpenDataset(file.Path, convertTo);
            var status = await association.StoreAsync(file.Meta with { TransferSyntax = syntax }, dataset, cancellation);
            if (status.IsStored)
            {
                report.Store(wasConverted: convertTo is not null);
            }
            else
            {
                report.Fail(file.Path, $"The peer answered with status {status}.");
            }
        }
        catch (Exception exception) when (exception is DicomNetworkException or DicomFormatException or IOException or UnauthorizedAccessException)
        {
            report.Fail(file.Path, exception is DicomFormatException && convertTo is not null ? $"The peer does not take its syntax. {exception.Message}" : exception.Message);
        }
    }
}
