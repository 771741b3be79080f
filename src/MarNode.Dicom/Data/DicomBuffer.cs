namespace MarNode.Dicom;

/// <summary>The bytes of a value, which may be in memory, still in their file, or made when they are asked for. Safe for concurrent reads.</summary>
public abstract class DicomBuffer
{
    public abstract long Length { get; }

    /// <summary>Wraps <paramref name="bytes"/> without copying them.</summary>
    public static DicomBuffer From(ReadOnlyMemory<byte> bytes) => new MemoryBuffer(bytes);

    /// <summary>A value of equal parts, such as frames, of which only the one last asked for is held.</summary>
    public static DicomBuffer FromParts(int count, int partLength, Func<int, ReadOnlyMemory<byte>> makePart) => new PartsBuffer(count, partLength, makePart);

    /// <summary>Fills <paramref name="destination"/> with the bytes from <paramref name="offset"/> on.</summary>
    public abstract void Read(long offset, Span<byte> destination);

    /// <summary>The whole value in memory.</summary>
    public virtual ReadOnlyMemory<byte> ToMemory()
    {
        if (Length > Array.MaxLength)
        {
            throw new DicomFormatException($"A value of {Length} bytes is too large to load at once.");
        }

        var bytes = GC.AllocateUninitializedArray<byte>((int)Length);
        Read(0, bytes);
        return bytes;
    }

    private sealed class MemoryBuffer(ReadOnlyMemory<byte> bytes) : DicomBuffer
    {
        public override long Length => bytes.Length;

        public override void Read(long offset, Span<byte> destination) => bytes.Span.Slice(checked((int)offset), destination.Length).CopyTo(destination);

        public override ReadOnlyMemory<byte> ToMemory() => bytes;
    }

    private sealed class PartsBuffer(int count, int partLength, Func<int, ReadOnlyMemory<byte>> makePart) : DicomBuffer
    {
        private readonly Lock _gate = new();
        private (int Index, ReadOnlyMemory<byte> Bytes) _held = (-1, default);

        public override long Length => (long)count * partLength;

        public override void Read(long offset, Span<byte> destination)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(offset + destination.Length, Length);
            using var scope = _gate.EnterScope();
            while (!destination.IsEmpty)
            {
                var index = (int)(offset / partLength);
                var start = (int)(offset % partLength);
                if (_held.Index != index)
                {
                    _held = (index, makePart(index));
                }

                var length = Math.Min(destination.Length, partLength - start);
                _held.Bytes.Span.Slice(start, length).CopyTo(destination);
                destination = destination[length..];
                offset += length;
            }
        }
    }
}
