namespace MarNode.Routing.DicomWeb;

/// <summary>A body that may not go on without end.</summary>
internal sealed class SizeLimitedStream(Stream inner, long maxBytes) : BodyStream(inner)
{
    private long _read;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = await base.ReadAsync(buffer, cancellationToken);
        _read += count;
        return _read <= maxBytes ? count : throw new InvalidDataException($"An object has over {maxBytes:N0} bytes.");
    }
}
