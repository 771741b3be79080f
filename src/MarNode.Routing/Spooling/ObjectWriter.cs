using System.Buffers;
using System.IO.Hashing;
using MarNode.Dicom;

namespace MarNode.Routing.Spooling;

/// <summary>Writes a data set, byte for byte, behind a Part 10 header, and takes its digest on the way.</summary>
internal sealed class ObjectWriter : IDisposable
{
    private const int BufferBytes = 256 << 10;
    private const long GuardIntervalBytes = 8 << 20;

    private readonly FileStream _file;
    private readonly DicomFileMeta _meta;
    private readonly int _dataOffset;
    private readonly XxHash128 _digest = new();
    private readonly ArraySegment<byte> _buffer;
    private readonly RecentObjects.Room? _room;
    private int _buffered;

    /// <param name="file">Empty. It stays open.</param>
    /// <param name="meta">The header.</param>
    /// <param name="room">A file that fits into it is left there too, and written past the system's cache.</param>
    public ObjectWriter(FileStream file, DicomFileMeta meta, RecentObjects.Room? room = null)
    {
        var header = meta.ToBytes();
        (_file, _meta, _dataOffset, _room) = (file, meta, header.Length, room);
        _buffer = room?.Memory ?? ArrayPool<byte>.Shared.Rent(BufferBytes);
        header.CopyTo(_buffer.AsSpan());
        _buffered = header.Length;
    }

    /// <summary>
    /// Calls <paramref name="guard"/> every few megabytes, so that a large object cannot fill the disk unnoticed.
    /// </summary>
    public async Task<StoredObject> CopyAsync(Stream dataset, Action guard, CancellationToken cancellation)
    {
        var guardedBytes = 0L;
        while (Add(await dataset.ReadAsync(_buffer.AsMemory(_buffered), cancellation)))
        {
            if (_file.Position - guardedBytes >= GuardIntervalBytes)
            {
                guardedBytes = _file.Position;
                guard();
            }
        }

        return Describe();
    }

    public StoredObject Copy(Stream dataset)
    {
        while (Add(dataset.Read(_buffer.AsSpan(_buffered))))
        {
        }

        return Describe();
    }

    public void Dispose()
    {
        if (_room is null)
        {
            ArrayPool<byte>.Shared.Return(_buffer.Array!);
        }
    }

    private bool Add(int count)
    {
        _digest.Append(_buffer.AsSpan(_buffered, count));
        _buffered += count;
        if (count == 0 || _buffered == _buffer.Count)
        {
            var bytes = _buffer.AsSpan(0, _buffered);
            if (count == 0 && _room is not null && _file.Position == 0)
            {
                _room.Length = bytes.Length;
                _file.Position = StableStorage.WritePastCache(_file.SafeFileHandle, bytes);
                bytes = bytes[(int)_file.Position..];
            }

            _file.Write(bytes);
            _buffered = 0;
        }

        return count > 0;
    }

    private StoredObject Describe() => new(
        _meta.SopClassUid,
        _meta.SopInstanceUid,
        _meta.TransferSyntax.Uid,
        _file.Position,
        _dataOffset,
        Convert.ToHexStringLower(_digest.GetCurrentHash()));
}
