using System.Buffers;
using System.Diagnostics.CodeAnalysis;

namespace MarNode.Dicom.Network;

/// <summary>Cuts messages into the PDUs that the peer takes, and sends many of them in each write.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing to release.")]
internal sealed class MessageWriter(UpperLayer link, uint peerMaxPduLength)
{
    private const int ChunkSize = 256 << 10;

    /// <summary>So much is still in the processor's cache when the system copies it.</summary>
    private const int WriteSize = 128 << 10;

    private readonly int _fragmentSize = FragmentSize(peerMaxPduLength);
    private readonly SemaphoreSlim _turn = new(1);
    private byte[] _batch = [];
    private int _batched;
    private int _lastMessageId;

    public DimseCommand NewRequest(AcceptedContext context, CommandField operation) =>
        DimseCommand.Request(context, operation, (ushort)Interlocked.Increment(ref _lastMessageId));

    public async ValueTask SendAsync(DimseCommand command, Stream? dataset, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        (_batch, _batched) = (ArrayPool<byte>.Shared.Rent(dataset is null ? 4096 : WriteSize), 0);
        try
        {
            await AddAsync(new Fragment(command.Context.Id, IsCommand: true, IsLast: true, command.ToBytes()), cancellation);
            if (dataset is MemoryStream memory && memory.TryGetBuffer(out var bytes) && !command.Context.TransferSyntax.IsDeflated)
            {
                await AddAsync(new Fragment(command.Context.Id, IsCommand: false, IsLast: true, bytes[(int)memory.Position..]), cancellation);
            }
            else if (dataset is not null)
            {
                await AddDatasetAsync(command.Context, dataset, cancellation);
            }

            await FlushAsync(cancellation);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(_batch);
            _turn.Release();
        }
    }

    /// <summary>
    /// Even, as PS3.8 annex E asks, and with room for the PDU's header, which some peers count against their maximum.
    /// </summary>
    private static int FragmentSize(uint maxPduLength) => maxPduLength switch
    {
        0 or > WriteSize => WriteSize - PduEncoder.DataOverhead,
        < 8 => 1,
        < 32 => (int)maxPduLength - Fragment.HeaderSize & ~1,
        _ => (int)maxPduLength - PduEncoder.DataOverhead & ~1,
    };

    private async ValueTask AddDatasetAsync(AcceptedContext context, Stream dataset, CancellationToken cancellation)
    {
        var chunk = ArrayPool<byte>.Shared.Rent(ChunkSize);
        var size = (ChunkSize - 2) / _fragmentSize * _fragmentSize;
        try
        {
            // One byte is read ahead, to know which fragment is the last.
            var filled = await dataset.ReadAtLeastAsync(
                chunk.AsMemory(0, size + 1), size + 1, throwOnEndOfStream: false, cancellation);
            while (filled > size)
            {
                await AddAsync(new Fragment(context.Id, IsCommand: false, IsLast: false, chunk.AsMemory(0, size)), cancellation);
                await FlushAsync(cancellation);
                chunk[0] = chunk[size];
                filled = 1 + await dataset.ReadAtLeastAsync(chunk.AsMemory(1, size), size, throwOnEndOfStream: false, cancellation);
            }

            // Files often lack the padding that PS3.5 A.5 puts after a deflated data set.
            if (context.TransferSyntax.IsDeflated && filled % 2 == 1)
            {
                chunk[filled++] = 0;
            }

            await AddAsync(new Fragment(context.Id, IsCommand: false, IsLast: true, chunk.AsMemory(0, filled)), cancellation);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(chunk);
        }
    }

    private async ValueTask AddAsync(Fragment whole, CancellationToken cancellation)
    {
        var rest = whole.Bytes;
        do
        {
            var length = Math.Min(Math.Min(_fragmentSize, rest.Length), _batch.Length - PduEncoder.DataOverhead);
            if (_batched + PduEncoder.DataOverhead + length > _batch.Length)
            {
                await FlushAsync(cancellation);
            }

            _batched += PduEncoder.EncodeData(
                whole with { Bytes = rest[..length], IsLast = whole.IsLast && length == rest.Length }, _batch.AsSpan(_batched));
            rest = rest[length..];
        }
        while (!rest.IsEmpty);
    }

    private async ValueTask FlushAsync(CancellationToken cancellation)
    {
        await link.SendDataAsync(_batch.AsMemory(0, _batched), cancellation);
        _batched = 0;
    }
}
