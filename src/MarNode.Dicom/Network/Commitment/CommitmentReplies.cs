using System.Threading.Channels;

namespace MarNode.Dicom.Network;

/// <summary>The way back to a peer that asked for commitment, for as long as it keeps its association open.</summary>
public interface ICommitmentReplyChannel
{
    /// <summary>Completes when the association has ended.</summary>
    Task Ended { get; }

    /// <summary>Whether the peer took the report. If not, it expects it on a new association.</summary>
    Task<bool> TrySendAsync(CommitmentReport report, CancellationToken cancellation);
}

/// <summary>Sends reports on an association that this end accepted, one at a time, while its own loop goes on reading.</summary>
internal sealed class CommitmentReplies(MessageWriter writer, DicomTimeouts timeouts) : IDisposable
{
    /// <summary>Most requestors release as soon as they have the response, and a report must not cross that release.</summary>
    private static readonly TimeSpan ReleaseGrace = TimeSpan.FromMilliseconds(500);

    private readonly Channel<DimseCommand> _responses = Channel.CreateBounded<DimseCommand>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>A channel that holds its report back until the request has been <paramref name="answered"/>.</summary>
    public ICommitmentReplyChannel ChannelFor(AcceptedContext context, Task answered) => new ReplyChannel(this, context, answered);

    public void Deliver(DimseCommand response) => _responses.Writer.TryWrite(response);

    public void Dispose()
    {
        _ended.TrySetResult();
        _responses.Writer.TryComplete();
    }

    private async Task<bool> TrySendAsync(
        AcceptedContext context, Task answered, CommitmentReport report, CancellationToken cancellation)
    {
        await Task.WhenAny(answered, _ended.Task).WaitAsync(cancellation);
        await Task.WhenAny(Task.Delay(ReleaseGrace, cancellation), _ended.Task);
        await _turn.WaitAsync(cancellation);
        try
        {
            if (_ended.Task.IsCompleted)
            {
                return false;
            }

            var request = await CommitmentMessages.SendAsync(writer, context, report, cancellation);
            var taken = false;
            await Transport.GuardAsync("waiting for a response", timeouts.Response, async token =>
                taken = await _responses.Reader.ReadAsync(token) is var response && response.Answers(request) && response.Status.IsSuccess, cancellation);
            return taken;
        }
        catch (Exception exception) when (exception is DicomNetworkException or ChannelClosedException)
        {
            return false;
        }
        finally
        {
            _turn.Release();
        }
    }

    private sealed class ReplyChannel(CommitmentReplies replies, AcceptedContext context, Task answered) : ICommitmentReplyChannel
    {
        public Task Ended => replies._ended.Task;

        public Task<bool> TrySendAsync(CommitmentReport report, CancellationToken cancellation) =>
            replies.TrySendAsync(context, answered, report, cancellation);
    }
}
