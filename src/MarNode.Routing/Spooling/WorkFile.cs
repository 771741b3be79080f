namespace MarNode.Routing.Spooling;

/// <summary>A new, open file in the node's work folder. Disposal deletes it unless it has been moved away.</summary>
internal sealed class WorkFile(string path) : IDisposable
{
    public string Path => path;

    public FileStream Stream { get; } = PrivateFiles.Open(path, FileMode.CreateNew);

    public void Dispose()
    {
        Stream.Dispose();
        Spool.Discard(path);
    }
}
