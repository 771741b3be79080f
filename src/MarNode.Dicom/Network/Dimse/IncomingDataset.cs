namespace MarNode.Dicom.Network;

/// <summary>The data set that follows a command, read straight off the association. It ends only if it arrived whole.</summary>
internal sealed class IncomingDataset(MessageReader reader, DimseCommand command, long maxBytes) : ForwardStream
{
    /// <summary>How far past the limit an object is still read and dropped, so that its sender gets a status and can go on.</summary>
    private const long DiscardAllowance = 256 << 20;

    private ReadOnlyMemory<byte> current;
    private bool complete = !command.HasDataset;
    private long received;
    private Exception? failure;

    public override bool CanRead => true;

    public bool IsTooLarge => received > maxBytes;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await FillAsync(cancellationToken);
        var count = Math.Min(buffer.Length, current.Length);
        current[..count].CopyTo(buffer);
        current = current[count..];
        return count;
    }

    public override async Task CopyToAsync(Stream destination, int bufferSize, CancellationToken cancellationToken)
    {
        while (await FillAsync(cancellationToken))
        {
            await destination.WriteAsync(current, cancellationToken);
            current = default;
        }
    }

    /// <summary>Drops what is unread. False if there is no end in sight; throws if the association failed at any time.</summary>
    public async ValueTask<bool> DiscardAsync(CancellationToken cancellation)
    {
        ThrowIfFailed();
        while (!complete && received - DiscardAllowance <= maxBytes)
        {
            await ReceiveAsync(cancellation);
        }

        current = default;
        return complete;
    }

    private async ValueTask<bool> FillAsync(CancellationToken cancellation)
    {
        ThrowIfFailed();
        while (current.IsEmpty && !complete)
        {
            await ReceiveAsync(cancellation);
        }

        return IsTooLarge ? throw new DicomNetworkException($"The object passes the limit of {maxBytes} bytes.") : !current.IsEmpty;
    }

    private async ValueTask ReceiveAsync(CancellationToken cancellation)
    {
        try
        {
            var fragment = await reader.ContinueAsync(command.Context, isCommand: false, cancellation);
            (current, complete) = (fragment.Bytes, fragment.IsLast);
            received += current.Length;
        }
        catch (Exception exception)
        {
            failure = exception;
            throw;
        }
    }

    private void ThrowIfFailed()
    {
        if (failure is not null)
        {
            throw new DicomNetworkException(failure.Message, failure);
        }
    }
}
