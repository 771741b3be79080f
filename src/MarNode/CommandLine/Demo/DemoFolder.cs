namespace MarNode.CommandLine.Demo;

/// <summary>The folder of one run of the demo. It clears what an earlier run left, and takes no folder that holds anything else.</summary>
internal sealed class DemoFolder : IDisposable
{
    private readonly FileStream _claim;

    public DemoFolder(string path)
    {
        Root = Path.GetFullPath(path);
        var marker = Path.Combine(Root, ".marnode-demo");
        if (File.Exists(Root) || (Directory.Exists(Root) && !File.Exists(marker) && Directory.EnumerateFileSystemEntries(Root).Any()))
        {
            throw CommandException.Usage($"{Root} holds files that are not the demo's. Name an empty folder with --out.");
        }

        try
        {
            Directory.CreateDirectory(Root);
            _claim = new FileStream(marker, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw CommandException.Failure($"{Root} is read-only, or another demo is using it. Name another folder with --out.");
        }

        foreach (var earlier in new[] { Data, Pacs, Pictures }.Where(Directory.Exists))
        {
            Directory.Delete(earlier, recursive: true);
        }
    }

    public string Root { get; }

    public string Configuration => Path.Combine(Root, "appsettings.json");

    public string Data => Path.Combine(Root, "data");

    public string Pacs => Path.Combine(Root, "pacs");

    public string Pictures => Path.Combine(Root, "pictures");

    public void Dispose() => _claim.Dispose();
}
