using System.Buffers;
using System.Diagnostics;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace MarNode.Dicom.Network;

/// <summary>
/// A TCP or TLS connection on which every wait has a time limit and every failure is a <see cref="DicomNetworkException"/>.
/// </summary>
internal sealed class Transport : IDisposable
{
    private readonly Socket _socket;
    private readonly TimeSpan _blockingWait;
    private Stream _stream;
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(4096);
    private int _start;
    private int _end;
    private bool _owesAcknowledgement;

    public Transport(Socket socket, TimeSpan blockingWait)
    {
        _blockingWait = blockingWait;
        _socket = socket;
        socket.NoDelay = true;
        _stream = new NetworkStream(socket, ownsSocket: true);
    }

    /// <summary>Whether the peer has sent something, or closed, so that a read would not wait.</summary>
    public bool HasInput => _end > _start || _socket.Poll(0, SelectMode.SelectRead);

    /// <summary>Runs <paramref name="wait"/> for at most <paramref name="timeout"/>. The activity completes "while ...".</summary>
    public static async ValueTask GuardAsync(
        string activity, TimeSpan timeout, Func<CancellationToken, ValueTask> wait, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            var waiting = wait(deadline.Token);
            if (!waiting.IsCompleted)
            {
                deadline.CancelAfter(timeout);
            }

            await waiting;
        }
        catch (Exception exception) when (exception is OperationCanceledException or IOException or SocketException or AuthenticationException or ObjectDisposedException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new DicomNetworkException(
                deadline.IsCancellationRequested ? $"Timed out after {timeout.TotalSeconds:0.###} s while {activity}."
                : exception is EndOfStreamException ? $"The peer closed the connection while this end was {activity}."
                : $"Failed while {activity}: {exception.GetBaseException().Message.TrimEnd('.')}.",
                exception);
        }
    }

    public ValueTask SecureAsync(
        Func<SslStream, CancellationToken, Task> handshake, TimeSpan timeout, CancellationToken cancellation)
    {
        var secure = new SslStream(_stream);
        _stream = secure;
        return GuardAsync("negotiating TLS", timeout, token => new ValueTask(handshake(secure, token)), cancellation);
    }

    /// <summary>The next <paramref name="count"/> bytes, without consuming them. They are valid until the next call.</summary>
    public ValueTask<ReadOnlyMemory<byte>> PeekAsync(int count, string activity, TimeSpan timeout, CancellationToken cancellation)
    {
        if (_end - _start < count)
        {
            MakeRoom(count);
            FillOnThisThread(count, timeout < _blockingWait ? timeout : _blockingWait, cancellation);
        }

        return _end - _start < count ? WaitAsync() : new(_buffer.AsMemory(_start, count));

        async ValueTask<ReadOnlyMemory<byte>> WaitAsync()
        {
            await GuardAsync(activity, timeout, token => FillAsync(count, token), cancellation);
            return _buffer.AsMemory(_start, count);
        }
    }

    public void Consume(int count) => _start += count;

    public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, TimeSpan timeout, CancellationToken cancellation)
    {
        _owesAcknowledgement = false;
        return GuardAsync("sending", timeout, token => _stream.WriteAsync(bytes, token), cancellation);
    }

    /// <summary>
    /// Ends sending and waits for the peer to close. Closing with input unread would reset the connection and lose the last
    /// PDU.
    /// </summary>
    public ValueTask LingerAsync(TimeSpan timeout) => GuardAsync("closing", timeout, async token =>
    {
        await (_stream is SslStream secure ? secure.ShutdownAsync().WaitAsync(token) : Task.CompletedTask);
        _socket.Shutdown(SocketShutdown.Send);
        while (await _socket.ReceiveAsync(_buffer, token) > 0)
        {
        }
    }, CancellationToken.None);

    public void Dispose()
    {
        _stream.Dispose();
        ArrayPool<byte>.Shared.Return(Interlocked.Exchange(ref _buffer, []));
    }

    /// <summary>Takes what comes within a moment. An end or a failure is left for <see cref="FillAsync"/> to meet and to name.</summary>
    private void FillOnThisThread(int count, TimeSpan patience, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            while (_end - _start < count && _stream is NetworkStream && !cancellation.IsCancellationRequested
                && patience - Stopwatch.GetElapsedTime(began) is { Ticks: > 0 } rest)
            {
                if (_owesAcknowledgement)
                {
                    AcknowledgeAtOnce();
                }

                var read = _socket.Poll(rest, SelectMode.SelectRead) ? _socket.Receive(_buffer.AsSpan(_end), SocketFlags.None, out _) : 0;
                if (read <= 0)
                {
                    return;
                }

                Take(read);
            }
        }
        catch (Exception exception) when (exception is SocketException or ObjectDisposedException)
        {
        }
    }

    private async ValueTask FillAsync(int count, CancellationToken cancellation)
    {
        while (_end - _start < count)
        {
            AcknowledgeAtOnce();
            var read = await _stream.ReadAsync(_buffer.AsMemory(_end), cancellation);
            Take(read > 0 ? read : throw new EndOfStreamException());
        }
    }

    private void Take(int count) => (_end, _owesAcknowledgement) = (_end + count, true);

    /// <summary>
    /// A peer that leaves Nagle's algorithm on, as DCMTK does, would wait 40 ms in every message for a delayed
    /// acknowledgement.
    /// </summary>
    private void AcknowledgeAtOnce()
    {
        const int tcpQuickAck = 12;
        if (OperatingSystem.IsLinux())
        {
            _socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, tcpQuickAck, [1, 0, 0, 0]);
        }
    }

    private void MakeRoom(int count)
    {
        if (_start < _end && _start + count <= _buffer.Length)
        {
            return;
        }

        // Room for several PDUs lets one system call fetch them all.
        var target = count <= _buffer.Length
            ? _buffer
            : ArrayPool<byte>.Shared.Rent(Math.Max(count, Math.Min(8 * count, 512 << 10)));
        _buffer.AsSpan(_start.._end).CopyTo(target);
        if (target != _buffer)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        (_buffer, _start, _end) = (target, 0, _end - _start);
    }
}
