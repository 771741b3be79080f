namespace MarNode.Dicom;

/// <summary>A value that stays in its file until it is read.</summary>
internal sealed class StoredBuffer(StoredDataset source, long start, long length, int swapSize) : DicomBuffer
{
    public override long Length => length;

    public override void Read(long offset, Span<byte> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(offset + destination.Length, length);
        var lead = (int)(offset % swapSize);
        if (lead == 0 && destination.Length % swapSize == 0)
        {
            source.Read(start + offset, destination);
            ByteOrder.Swap(destination, swapSize);
            return;
        }

        var words = new byte[Math.Min((lead + destination.Length + swapSize - 1) / swapSize * swapSize, length - offset + lead)];
        source.Read(start + offset - lead, words);
        ByteOrder.Swap(words, swapSize);
        words.AsSpan(lead, destination.Length).CopyTo(destination);
    }
}
