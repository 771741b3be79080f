using System.IO.Compression;

namespace MarNode.Dicom;

/// <summary>Random access to the (inflated) bytes of a data set in a file. It holds no handle between reads, so it needs no disposal.</summary>
internal sealed class StoredDataset(string path, long start, bool deflated)
{
    private readonly Lock _gate = new();
    private DatasetInput? _inflating;

    public void Read(long offset, Span<byte> destination)
    {
        if (!deflated)
        {
            using var file = new ReopeningStream(path, start + offset);
            if (file.ReadAtLeast(destination, destination.Length, throwOnEndOfStream: false) < destination.Length)
            {
                throw new DicomFormatException("The file became shorter after it was opened.");
            }

            return;
        }

        // Deflate can only be read forwards. Keeping the place makes reading frame after frame linear.
        using var scope = _gate.EnterScope();
        if (_inflating is null || _inflating.Position > offset)
        {
            _inflating = new DatasetInput(new DeflateStream(new ReopeningStream(path, start), CompressionMode.Decompress));
        }

        _inflating.Skip(offset - _inflating.Position);
        _inflating.Read(destination);
    }

    private sealed class ReopeningStream(string path, long position) : ForwardStream
    {
        public override bool CanRead => true;

        public override int Read(Span<byte> buffer)
        {
            using var handle = File.OpenHandle(path, share: FileShare.Read | FileShare.Delete);
            var count = RandomAccess.Read(handle, buffer, position);
            position += count;
            return count;
        }
    }
}
