namespace MarNode.Routing.DicomWeb;

/// <summary>The body of a response. It may take any time as a whole, but each read has a limit.</summary>
internal sealed class TimeLimitedStream(Stream inner, TimeSpan limit, TimeProvider clock) : Stream
{
    public override bool CanRead => inner.CanRead;

    public override bool CanWrite => false;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        using var patience = new CancellationTokenSource(limit, clock);
        using var link = cancellationToken.Register(patience.Cancel);
        try
        {
            return await inner.ReadAsync(buffer, patience.Token);
        }
        catch (Exception exception) when (exception is OperationCanceledException or IOException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw new DicomWebException(
                patience.IsCancellationRequested
                    ? $"The destination's answer stalled for {limit.TotalSeconds} s."
                    : $"The destination's answer broke off: {exception.GetBaseException().Message}",
                exception);
        }
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count) => ReadAsync(buffer, offset, count).GetAwaiter().GetResult();

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }
}
