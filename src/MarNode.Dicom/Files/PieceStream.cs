namespace MarNode.Dicom;

/// <summary>Reads a sequence of byte runs as one stream.</summary>
internal sealed class PieceStream(IEnumerable<ReadOnlyMemory<byte>> source) : ForwardStream
{
    private readonly IEnumerator<ReadOnlyMemory<byte>> _pieces = source.GetEnumerator();
    private ReadOnlyMemory<byte> _current;

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        var filled = 0;
        while (filled < buffer.Length)
        {
            if (_current.IsEmpty)
            {
                if (!_pieces.MoveNext())
                {
                    break;
                }

                _current = _pieces.Current;
            }

            var count = Math.Min(_current.Length, buffer.Length - filled);
            _current.Span[..count].CopyTo(buffer[filled..]);
            _current = _current[count..];
            filled += count;
        }

        return filled;
    }

    protected override void Dispose(bool disposing)
    {
        _pieces.Dispose();
        base.Dispose(disposing);
    }
}
