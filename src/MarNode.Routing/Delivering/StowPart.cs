using System.Buffers;
using System.Net;
using System.Net.Http.Headers;
using MarNode.Dicom;

namespace MarNode.Routing.Delivering;

/// <summary>One DICOM file in the body of a STOW-RS request (PS3.18 8.6.1.2), streamed from its data set.</summary>
/// <param name="head">The file's preamble and meta information.</param>
/// <param name="dataset">Is read from <paramref name="start"/> to its end, and left open for another try.</param>
/// <param name="start">Where the data set begins.</param>
/// <param name="progress">Is called after each piece.</param>
internal sealed class StowPart(byte[] head, Stream dataset, long start, Action progress) : HttpContent
{
    private const int PieceBytes = 256 << 10;

    public static MultipartContent Body(DicomFileMeta meta, Stream dataset, long start, Action progress)
    {
        var boundary = Guid.NewGuid().ToString("N");
        var part = new StowPart(meta.ToBytes(), dataset, start, progress);
        part.Headers.ContentType = new("application/dicom");

        // The framework would put the boundary in quotes, which a server need not expect.
        var body = new MultipartContent("related", boundary) { part };
        body.Headers.ContentType =
            MediaTypeHeaderValue.Parse($"multipart/related; type=\"application/dicom\"; boundary={boundary}");
        return body;
    }

    protected override bool TryComputeLength(out long length)
    {
        length = head.Length + dataset.Length - start;
        return true;
    }

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override async Task SerializeToStreamAsync(
        Stream stream, TransportContext? context, CancellationToken cancellationToken)
    {
        using var piece = MemoryPool<byte>.Shared.Rent(PieceBytes);
        await stream.WriteAsync(head, cancellationToken);
        dataset.Position = start;
        for (int count; (count = dataset.Read(piece.Memory.Span)) > 0;)
        {
            await stream.WriteAsync(piece.Memory[..count], cancellationToken);
            progress();
        }
    }
}
