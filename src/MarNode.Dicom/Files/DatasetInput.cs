namespace MarNode.Dicom;

/// <summary>Buffered forward reading with look-ahead, from a seekable stream or one that is being inflated.</summary>
internal sealed class DatasetInput(Stream stream, int bufferSize = 8192)
{
    private const int MaxPeek = 256;

    private readonly long _length = stream.CanSeek ? stream.Length - stream.Position : DicomLimits.MaxInflatedBytes;
    private readonly byte[] _buffer = new byte[stream.CanSeek ? Math.Clamp(stream.Length - stream.Position, MaxPeek, bufferSize) : bufferSize];
    private int _start;
    private int _end;

    /// <summary>The number of bytes consumed so far.</summary>
    public long Position { get; private set; }

    /// <summary>Up to <paramref name="count"/> of the next few bytes; fewer only at the end.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        if (_end - _start < count)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
            _end += Fill(_buffer.AsSpan(_end), count - _end);
        }

        return _buffer.AsSpan(_start, Math.Min(count, _end - _start));
    }

    /// <summary>Refuses a length that the rest of the input cannot hold, before anything is allocated for it.</summary>
    public void Expect(long count)
    {
        if (count > _length - Position)
        {
            throw stream.CanSeek
                ? CutShort()
                : new DicomFormatException($"The data set inflates to more than the limit of {DicomLimits.MaxInflatedBytes >> 30} GiB.");
        }
    }

    public void Read(Span<byte> destination)
    {
        var buffered = _buffer.AsSpan(_start, Consume(destination.Length));
        buffered.CopyTo(destination);
        var rest = destination[buffered.Length..];
        if (!rest.IsEmpty && Fill(rest, rest.Length) < rest.Length)
        {
            throw CutShort();
        }
    }

    /// <summary>What is being inflated may end at any time, so room for it grows with what has come.</summary>
    public byte[] Read(int count)
    {
        var bytes = new byte[stream.CanSeek ? count : Math.Min(count, 1 << 20)];
        Read(bytes);
        for (var filled = bytes.Length; filled < count; filled = bytes.Length)
        {
            Array.Resize(ref bytes, Math.Min(count, 2 * filled));
            Read(bytes.AsSpan(filled));
        }

        return bytes;
    }

    public void Skip(long count)
    {
        count -= Consume(count);
        if (count > 0 && stream.CanSeek)
        {
            stream.Seek(count, SeekOrigin.Current);
            return;
        }

        while (count > 0)
        {
            var read = Fill(_buffer.AsSpan(0, (int)Math.Min(count, _buffer.Length)), 1);
            count -= read > 0 ? read : throw CutShort();
        }
    }

    public static DicomFormatException CutShort() => new("The data ends in the middle of an element.");

    /// <summary>Advances by <paramref name="count"/> and returns how many of those bytes were in the buffer.</summary>
    private int Consume(long count)
    {
        Expect(count);
        var buffered = (int)Math.Min(count, _end - _start);
        _start += buffered;
        Position += count;
        return buffered;
    }

    private int Fill(Span<byte> destination, int atLeast)
    {
        try
        {
            return stream.ReadAtLeast(destination, atLeast, throwOnEndOfStream: false);
        }
        catch (Exception exception) when (exception is InvalidDataException || exception.GetType().Name == "ZLibException")
        {
            throw new DicomFormatException("The deflated data set is corrupt.", exception);
        }
    }
}
