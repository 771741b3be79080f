using System.Collections.Concurrent;
using System.Net;
using System.Threading.Channels;
using MarNode.Dicom.Network;

namespace MarNode.Dicom.Tests.Network;

/// <summary>A listener on a free loopback port that keeps what it receives in memory.</summary>
internal sealed class TestListener : IDicomReceiver, IAsyncDisposable
{
    private readonly Channel<string?> _endings = Channel.CreateUnbounded<string?>();

    public TestListener(Func<DicomListenerOptions, DicomListenerOptions>? configure = null)
    {
        var options = new DicomListenerOptions { EndPoint = new IPEndPoint(IPAddress.Loopback, 0) };
        Listener = DicomListener.Start(configure?.Invoke(options) ?? options, this);
    }

    public static TimeSpan Patience { get; } = TimeSpan.FromMinutes(2);

    public DicomListener Listener { get; }

    public int Port => Listener.Port;

    public DicomDestination Destination => new("MARNODE", "127.0.0.1", Port);

    public ConcurrentQueue<(DicomPeer Peer, DicomFileMeta Meta, byte[] Dataset)> Stored { get; } = new();

    /// <summary>Runs before an object is read. A status from it is the answer, and the object stays unread.</summary>
    public Func<DicomStatus?> BeforeStore { get; set; } = () => null;

    public TaskCompletionSource<(CommitmentRequest Request, ICommitmentReplyChannel Reply)> Asked { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public TaskCompletionSource<CommitmentReport> Told { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The problem with which the next connection ended.</summary>
    public Task<string?> EndingAsync() => _endings.Reader.ReadAsync().AsTask().WaitAsync(Patience);

    public async Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
    {
        if (BeforeStore() is { } early)
        {
            return early;
        }

        using var bytes = new MemoryStream();
        await dataset.CopyToAsync(bytes, cancellation);
        Stored.Enqueue((peer, meta, bytes.ToArray()));
        return DicomStatus.Success;
    }

    public Task<DicomStatus> RequestCommitmentAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply, CancellationToken cancellation)
    {
        Asked.SetResult((request, reply));
        return Task.FromResult(DicomStatus.Success);
    }

    public Task<DicomStatus> ReportCommitmentAsync(DicomPeer peer, CommitmentReport report, CancellationToken cancellation)
    {
        Told.SetResult(report);
        return Task.FromResult(DicomStatus.Success);
    }

    public void ConnectionEnded(DicomPeer peer, DicomNetworkException? failure) => _endings.Writer.TryWrite(failure?.Message);

    public ValueTask DisposeAsync() => Listener.DisposeAsync();
}
