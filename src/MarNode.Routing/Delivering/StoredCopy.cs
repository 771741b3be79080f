using System.Net;
using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Delivering;

/// <summary>
/// Reads a changed object back by WADO-RS. A service may answer success and yet go on showing the version that it had.
/// </summary>
internal static class StoredCopy
{
    /// <summary>How much larger than the uncompressed object its copy may be, for what a service adds.</summary>
    private const int SlackBytes = 16 << 20;

    private static readonly DicomTag[] Patient = [DicomTag.PatientID, DicomTag.PatientName];

    private static readonly DicomTag[] Path =
        [DicomTag.StudyInstanceUID, DicomTag.SeriesInstanceUID, DicomTag.SOPInstanceUID];

    /// <summary>
    /// Whether the service shows another patient or other pixels. False if it does not give the object out.
    /// </summary>
    /// <exception cref="DicomWebException">The service is out of order, so that a later try must tell.</exception>
    public static async Task<bool> DiffersAsync(
        DicomWebClient client, string path, Func<WorkFile> newWorkFile, CancellationToken cancellation)
    {
        try
        {
            var sent = DicomFile.Open(path);
            using var copy = newWorkFile();
            return await FetchAsync(client, sent, new FileInfo(path).Length, copy.Stream, cancellation)
                && Differ(sent, DicomFile.Open(copy.Stream));
        }
        catch (Exception exception) when (exception is DicomFormatException or InvalidDataException)
        {
            return false;
        }
    }

    private static async Task<bool> FetchAsync(
        DicomWebClient client, DicomFile sent, long sentBytes, Stream copy, CancellationToken cancellation)
    {
        var uids = Array.ConvertAll(Path, sent.Dataset.GetString);
        if (!Array.TrueForAll(uids, uid => DicomUID.IsValid(uid)))
        {
            return false;
        }

        var resource = $"studies/{uids[0]}/series/{uids[1]}/instances/{uids[2]}";
        foreach (var type in (string[])[WadoResponse.Multipart, WadoResponse.SinglePart])
        {
            using var response = await client.GetAsync(resource, WadoResponse.Uncompressed(type), cancellation);
            if (HttpStatus.IsOutage(response.StatusCode) && response.StatusCode != HttpStatusCode.Unauthorized)
            {
                throw new DicomWebException(HttpStatus.Explain(response.StatusCode));
            }

            if (response.StatusCode == HttpStatusCode.OK && WadoResponse.HoldsFiles(response))
            {
                var maxBytes = sentBytes + PixelBytes(sent.Dataset) + SlackBytes;
                await foreach (var file in WadoResponse.FilesAsync(response, maxBytes, cancellation))
                {
                    await file.CopyToAsync(copy, cancellation);
                    copy.Position = 0;
                    return true;
                }
            }
        }

        return false;
    }

    private static long PixelBytes(DicomDataset image) =>
        new[] { DicomTag.Rows, DicomTag.Columns, DicomTag.NumberOfFrames, DicomTag.SamplesPerPixel }
            .Aggregate(2L, (bytes, tag) => bytes * Math.Max(1, image.GetInt32(tag) ?? 1));

    /// <summary>Decoders of a lossy syntax need not agree, so its pixels show nothing.</summary>
    private static bool Differ(DicomFile sent, DicomFile held) =>
        Array.Exists(Patient, tag => Plain(sent, tag) != Plain(held, tag))
        || (!sent.TransferSyntax.MayBeLossy && !Pixels(sent).Span.SequenceEqual(Pixels(held).Span));

    /// <summary>An archive may write the same name in capitals, or drop its empty components.</summary>
    private static string Plain(DicomFile file, DicomTag tag) =>
        (file.Dataset.GetString(tag) ?? "").TrimEnd('^', '=', ' ').ToUpperInvariant();

    private static ReadOnlyMemory<byte> Pixels(DicomFile file) =>
        Transcoder.Transcode(file, DicomTransferSyntax.ExplicitVRLittleEndian).Dataset.GetBytes(DicomTag.PixelData);
}
