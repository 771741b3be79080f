using System.Collections.Concurrent;
using System.Threading.Channels;
using MarNode.Dicom;
using MarNode.Dicom.Network;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>Senders that behave as scanners do: they try an object until a node acknowledges it, and then never send it again.</summary>
internal sealed class Scanners : IAsyncDisposable
{
    private static readonly DicomTimeouts Impatient = new() { Association = TimeSpan.FromSeconds(3), Response = TimeSpan.FromSeconds(5) };

    private static readonly DicomContext[] Contexts =
    [
        new(DicomUID.CTImageStorage, DicomTransferSyntax.ExplicitVRLittleEndian),
        new(DicomUID.SecondaryCaptureImageStorage, DicomTransferSyntax.ExplicitVRLittleEndian),
    ];

    private readonly Channel<SentObject> _waiting = Channel.CreateUnbounded<SentObject>();
    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentQueue<SentObject> _acknowledged = new();
    private readonly Task _sending;
    private int _released;
    private int _failedTries;

    /// <summary>Each association that fails is followed by one to the next port, as behind a load balancer.</summary>
    public Scanners(int associations, params int[] ports) => _sending = Task.WhenAll(Enumerable.Range(0, associations).Select(number => Task.Run(() => SendAsync(number, ports))));

    public int Acknowledged => _acknowledged.Count;

    public SentObject[] AcknowledgedObjects => [.. _acknowledged];

    public int FailedTries => Volatile.Read(ref _failedTries);

    public bool IsIdle => Acknowledged == _released;

    public void Release(IEnumerable<SentObject> objects) => _released += objects.Count(_waiting.Writer.TryWrite);

    public Task UntilIdleAsync() => Loopback.UntilAsync(() => Task.FromResult(IsIdle), "all objects to be acknowledged");

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }

    private async Task SendAsync(int turn, int[] ports)
    {
        var next = await _waiting.Reader.ReadAsync(_stop.Token);
        while (true)
        {
            try
            {
                var node = new DicomDestination(ServedNode.AeTitle, "127.0.0.1", ports[turn++ % ports.Length]) { CallingAeTitle = "SCANNER", Timeouts = Impatient };
                await using var association = await new DicomSender().ConnectAsync(node, Contexts, _stop.Token);
                while ((await association.StoreAsync(next.Meta, new MemoryStream(next.Dataset), _stop.Token)).IsStored)
                {
                    _acknowledged.Enqueue(next);
                    next = await _waiting.Reader.ReadAsync(_stop.Token);
                }
            }
            catch (DicomNetworkException)
            {
                // The same object is tried again below, as after a failure status.
            }

            Interlocked.Increment(ref _failedTries);
            await Task.Delay(100, _stop.Token);
        }
    }
}
