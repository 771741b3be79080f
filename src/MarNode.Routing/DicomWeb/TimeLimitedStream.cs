namespace MarNode.Routing.DicomWeb;

/// <summary>The body of a response. It may take any time as a whole, but each read has a limit.</summary>
internal sealed class TimeLimitedStream(Stream inner, TimeSpan limit, TimeProvider clock) : BodyStream(inner)
{
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        using var patience = new CancellationTokenSource(limit, clock);
        using var link = cancellationToken.Register(patience.Cancel);
        try
        {
            return await base.ReadAsync(buffer, patience.Token);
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
}
