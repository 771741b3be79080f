namespace MarNode.TestSupport;

/// <summary>An empty folder that is removed, with all it holds, on disposal.</summary>
public sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("marnode-test-").FullName;

    /// <summary>The full path of an entry in this folder, which need not exist.</summary>
    public string this[string relativePath] => System.IO.Path.Combine(Path, relativePath);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
