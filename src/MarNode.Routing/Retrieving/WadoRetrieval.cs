using System.Buffers;
using System.IO.Pipelines;
using System.Net;
using MarNode.Dicom;
using MarNode.Imaging.Sources;
using MarNode.Routing.DicomWeb;
using Microsoft.AspNetCore.WebUtilities;

namespace MarNode.Routing.Retrieving;

/// <summary>The Retrieve transaction of PS3.18 10.4 for one series. Each part of the answer streams into the spool.</summary>
internal sealed class WadoRetrieval(DicomWebClient client, string path, IRetrievalTarget target)
{
    private const string Parts = "multipart/related; type=\"application/dicom\"";

    /// <summary>Also the most that a file's preamble and meta information may take.</summary>
    private const int BufferBytes = 64 << 10;

    /// <summary>Takes the series as it is stored, or else in the default syntax, explicit little endian.</summary>
    public async Task<RetrievalReport> RunAsync(CancellationToken cancellation) =>
        await TryAsync(asStored: true, cancellation) ?? (await TryAsync(asStored: false, cancellation))!;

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

    /// <summary>Null if the series was asked for as stored, and cannot be had or decoded so.</summary>
    private async Task<RetrievalReport?> TryAsync(bool asStored, CancellationToken cancellation)
    {
        using var response = await client.GetAsync(path, asStored ? $"{Parts}; transfer-syntax=*" : Parts, cancellation);
        switch (response.StatusCode)
        {
            case HttpStatusCode.BadRequest or HttpStatusCode.NotAcceptable when asStored:
                return null;
            case HttpStatusCode.NoContent or HttpStatusCode.NotFound or HttpStatusCode.Gone or HttpStatusCode.InternalServerError:
                return new RetrievalReport(0, $"The destination answered WADO-RS with {HttpStatus.Describe(response.StatusCode)}.");
            case not (HttpStatusCode.OK or HttpStatusCode.PartialContent):
                throw DicomWebArchive.Failure(response);
        }

        var boundary = response.Content.Headers.ContentType?.Parameters
            .FirstOrDefault(parameter => parameter.Name.Equals("boundary", StringComparison.OrdinalIgnoreCase))?.Value?.Trim('"');
        if (boundary is not { Length: > 0 and <= 256 })
        {
            throw new RetrievalException(RetrievalFailure.Refused, "The destination's answer to WADO-RS is not multipart. Check its Url.");
        }

        var trouble = response.StatusCode == HttpStatusCode.OK
            ? null
            : $"The destination answered WADO-RS with {HttpStatus.Describe(response.StatusCode)}.";
        var body = await response.Content.ReadAsStreamAsync(cancellation);
        var parts = new MultipartReader(boundary, body, BufferBytes) { BodyLengthLimit = target.MaxObjectBytes };
        return await StoreAllAsync(parts, mustDecode: asStored, cancellation) ? new RetrievalReport(0, trouble) : null;
    }

    /// <summary>The reader throws unless the body ends with its closing boundary, so no object is kept in part.</summary>
    private async Task<bool> StoreAllAsync(MultipartReader parts, bool mustDecode, CancellationToken cancellation)
    {
        try
        {
            while (await parts.ReadNextSectionAsync(cancellation) is { } part)
            {
                var file = PipeReader.Create(part.Body, new StreamPipeReaderOptions(bufferSize: BufferBytes, leaveOpen: true));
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
