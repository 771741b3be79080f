namespace MarNode.Dicom.Network;

/// <summary>The data set that follows a command, read straight off the association. It ends only if it arrived whole.</summary>
internal sealed class IncomingDataset(MessageReader reader, DimseCommand command, long maxBytes) : ForwardStream
{
    /// <summary>
    /// How far past the limit an object is still read and dropped, so that its sender gets a status and can go on.
    /// </summary>
    private const long DiscardAllowance = 256 << 20;

    private ReadOnlyMemory<byte> _current;
    private bool _complete = !command.HasDataset;
    private long _received;
    private Exception? _failure;

    public override bool CanRead => true;

    public bool IsTooLarge => _received > maxBytes;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await FillAsync(cancellationToken);
        var count = Math.Min(buffer.Length, _current.Length);
        _current[..count].CopyTo(buffer);
        _current = _current[count..];
        return count;
    }

    public override async Task CopyToAsync(Stream destination, int bufferSize, CancellationToken cancellationToken)
    {
        while (await FillAsync(cancellationToken))
        {
            await destination.WriteAsync(_current, cancellationToken);
            _current = default;
        }
    }

    /// <summary>Drops what is unread. False if there is no end in sight; throws if the association failed at any time.</summary>
    public async ValueTask<bool> DiscardAsync(CancellationToken cancellation)
    {
        ThrowIfFailed();
        while (!_complete && _received - DiscardAllowance <= maxBytes)
        {
            await ReceiveAsync(cancellation);
        }

        _current = default;
        return _complete;
    }

    private async ValueTask<bool> FillAsync(CancellationToken cancellation)
    {
        ThrowIfFailed();
        while (_current.IsEmpty && !_complete)
        {
            await ReceiveAsync(cancellation);
        }

        return IsTooLarge
            ? throw new DicomNetworkException($"The object passes the limit of {maxBytes} bytes.") { Kind = DicomNetworkFailure.ObjectTooLarge }
            : !_current.IsEmpty;
    }

    private async ValueTask ReceiveAsync(CancellationToken cancellation)
    {
        try
        {
            var fragment = await reader.ContinueAsync(command.Context, isCommand: false, cancellation);
            (_current, _complete) = (fragment.Bytes, fragment.IsLast);
            _received += _current.Length;
        }
        catch (Exception exception)
        {
            _failure = exception;
            throw;
        }
    }

    private void ThrowIfFailed()
    {
        if (_failure is not null)
        {
            throw new DicomNetworkException(_failure.Message, _failure);
        }
    }
}
