using System.Buffers;
using System.Net;
using System.Text;
using MarNode.Dicom;

namespace MarNode.Routing.Delivering;

/// <summary>The body of a STOW-RS request (PS3.18 8.6.1.2): one DICOM file, streamed from its data set.</summary>
internal sealed class StowContent : HttpContent
{
    private const int PieceBytes = 256 << 10;

    private readonly byte[] _head;
    private readonly byte[] _tail;
    private readonly Stream _dataset;
    private readonly long _start;
    private readonly Action _progress;

    /// <param name="meta">Goes in front of the data set.</param>
    /// <param name="dataset">Is read from <paramref name="start"/> to its end, and left open.</param>
    /// <param name="start">Where the data set begins.</param>
    /// <param name="progress">Is called after each piece.</param>
    public StowContent(DicomFileMeta meta, Stream dataset, long start, Action progress)
    {
        var boundary = Guid.NewGuid().ToString("N");
        _head = [.. Encoding.ASCII.GetBytes($"--{boundary}\r\nContent-Type: application/dicom\r\n\r\n"), .. meta.ToBytes()];
        _tail = Encoding.ASCII.GetBytes($"\r\n--{boundary}--\r\n");
        _dataset = dataset;
        _start = start;
        _progress = progress;
        Headers.TryAddWithoutValidation("Content-Type", $"multipart/related; type=\"application/dicom\"; boundary={boundary}");
    }

    protected override bool TryComputeLength(out long length)
    {
        length = _head.Length + _dataset.Length - _start + _tail.Length;
        return true;
    }

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken)
    {
        using var piece = MemoryPool<byte>.Shared.Rent(PieceBytes);
        await stream.WriteAsync(_head, cancellationToken);
        _dataset.Position = _start;
        for (int count; (count = _dataset.Read(piece.Memory.Span)) > 0;)
        {
            await stream.WriteAsync(piece.Memory[..count], cancellationToken);
            _progress();
        }

        await stream.WriteAsync(_tail, cancellationToken);
    }
}
