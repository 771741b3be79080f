namespace MarNode.Routing.Spooling;

/// <summary>
/// Reads an object's file on the caller's thread. It has nearly always just been checked, so it is in memory, and handing each read to
/// another thread would cost more than the read.
/// </summary>
internal sealed class SpoolFileStream(string path)
    : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0)
{
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        cancellationToken.IsCancellationRequested ? ValueTask.FromCanceled<int>(cancellationToken) : new(Read(buffer.Span));
}
