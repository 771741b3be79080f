using System.Buffers;
using System.IO.Pipelines;
using System.Net;
using MarNode.Dicom;
using MarNode.Imaging.Sources;
using MarNode.Routing.DicomWeb;

namespace MarNode.Routing.Retrieving;

/// <summary>
/// The Retrieve transaction of PS3.18 10.4 for one series. Each file of an answer streams into the spool.
/// </summary>
internal sealed class WadoRetrieval(DicomWebClient client, string seriesPath, IRetrievalTarget target)
{
    /// <summary>Also the most that a file's preamble and meta information may take.</summary>
    private const int BufferBytes = 64 << 10;

    /// <summary>As stored, or else uncompressed.</summary>
    private static readonly string[] SeriesForms =
        [WadoResponse.AsStored(WadoResponse.Multipart), WadoResponse.Uncompressed(WadoResponse.Multipart)];

    private static readonly string[] InstanceForms =
    [
        WadoResponse.AsStored(WadoResponse.Multipart), WadoResponse.AsStored(WadoResponse.SinglePart),
        WadoResponse.Uncompressed(WadoResponse.Multipart), WadoResponse.Uncompressed(WadoResponse.SinglePart),
    ];

    /// <summary>
    /// Asks for the series, or else for each of its objects: AWS HealthImaging gives out no whole series.
    /// </summary>
    public async Task<RetrievalReport> RunAsync(Func<Task<QueryAnswer>> listObjects, CancellationToken cancellation)
    {
        var (status, _) = await FetchAsync(seriesPath, SeriesForms, cancellation);
        if ((int)status is not (400 or 403 or 404 or 405 or 406 or 501))
        {
            return Report(status);
        }

        var uids = (await listObjects()).Matches.Select(match => match.GetString(DicomTag.SOPInstanceUID));
        var forms = InstanceForms;
        HttpStatusCode? failure = null;
        var hasAny = false;
        foreach (var uid in uids.Where(Query.IsUsableUid))
        {
            var (answer, form) = await FetchAsync($"{seriesPath}/instances/{uid}", forms, cancellation);
            if (answer == HttpStatusCode.OK)
            {
                hasAny = true;
                forms = [form, .. InstanceForms.Except([form])];
            }
            else if (IsMissing(answer) || (hasAny && IsWrongForm(answer)))
            {
                failure = answer;
            }
            else
            {
                return Report(answer);
            }
        }

        return hasAny ? new RetrievalReport(0, Trouble(failure ?? HttpStatusCode.OK)) : Report(failure ?? status);
    }

    private static bool IsMissing(HttpStatusCode status) => (int)status is 204 or 404 or 410 or 500;

    private static bool IsWrongForm(HttpStatusCode status) => (int)status is 400 or 406 or 415;

    private static string? Trouble(HttpStatusCode status) =>
        status == HttpStatusCode.OK ? null : $"The destination answered WADO-RS with {HttpStatus.Describe(status)}.";

    private static RetrievalReport Report(HttpStatusCode status) => (int)status is 200 or 206 || IsMissing(status)
        ? new RetrievalReport(0, Trouble(status))
        : throw DicomWebArchive.Failure(status);

    private static DicomFileMeta ReadMeta(ReadOnlySequence<byte> start, out long length)
    {
        var count = (int)Math.Min(start.Length, BufferBytes);
        var bytes = ArrayPool<byte>.Shared.Rent(count);
        try
        {
            start.Slice(0, count).CopyTo(bytes);
            using var stream = new MemoryStream(bytes, 0, count);
            var meta = DicomFileMeta.Read(stream);
            length = stream.Position;
            return meta.SopInstanceUid.Length > 0 ? meta : throw new DicomFormatException("A part has no file meta information.");
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(bytes);
        }
    }

    /// <summary>Takes the first of the forms that the service offers and the node can decode.</summary>
    private async Task<(HttpStatusCode Status, string Form)> FetchAsync(
        string path, string[] forms, CancellationToken cancellation)
    {
        var status = HttpStatusCode.NotAcceptable;
        foreach (var form in forms)
        {
            using var response = await client.GetAsync(path, form, cancellation);
            if (IsWrongForm(response.StatusCode))
            {
                status = response.StatusCode;
            }
            else if (response.StatusCode is not (HttpStatusCode.OK or HttpStatusCode.PartialContent)
                || await StoreAllAsync(response, mustDecode: form.EndsWith('*'), cancellation))
            {
                return (response.StatusCode, form);
            }
        }

        return (status, forms[0]);
    }

    /// <summary>False at the first file that cannot be decoded, if it must be.</summary>
    private async Task<bool> StoreAllAsync(
        HttpResponseMessage response, bool mustDecode, CancellationToken cancellation)
    {
        if (!WadoResponse.HoldsFiles(response))
        {
            throw new RetrievalException(
                RetrievalFailure.Refused, "The destination's answer to WADO-RS holds no DICOM files. Check its Url.");
        }

        try
        {
            await foreach (var part in WadoResponse.FilesAsync(response, target.MaxObjectBytes, cancellation))
            {
                var file = PipeReader.Create(
                    part, new StreamPipeReaderOptions(bufferSize: BufferBytes, leaveOpen: true));
                await using var dataset = file.AsStream();
                var start = (await file.ReadAtLeastAsync(BufferBytes, cancellation)).Buffer;
                var meta = ReadMeta(start, out var length);
                file.AdvanceTo(start.GetPosition(length));
                if (mustDecode && Eligibility.WhyNotItsSyntax(meta.TransferSyntax) is not null)
                {
                    return false;
                }

                await target.StoreAsync(meta, dataset, cancellation);
            }

            return true;
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException or DicomFormatException)
        {
            throw new RetrievalException(RetrievalFailure.CutShort, $"WADO-RS was cut short. {exception.Message.Trim()}", exception);
        }
    }
}
