namespace MarNode.Dicom;

/// <summary>Reads a sequence of byte runs as one stream.</summary>
internal sealed class PieceStream(IEnumerable<ReadOnlyMemory<byte>> source) : ForwardStream
{
    private readonly IEnumerator<ReadOnlyMemory<byte>> pieces = source.GetEnumerator();
    private ReadOnlyMemory<byte> current;

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        var filled = 0;
        while (filled < buffer.Length)
        {
            if (current.IsEmpty)
            {
                if (!pieces.MoveNext())
                {
                    break;
                }

                current = pieces.Current;
            }

            var count = Math.Min(current.Length, buffer.Length - filled);
            current.Span[..count].CopyTo(buffer[filled..]);
            current = current[count..];
            filled += count;
        }

        return filled;
    }

    protected override void Dispose(bool disposing)
    {
        pieces.Dispose();
        base.Dispose(disposing);
    }
}
