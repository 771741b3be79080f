namespace MarNode.Imaging.Sources;

internal static class RealPath
{
    /// <summary>The full path with every symbolic link in it followed, so that two names of one folder compare equal.</summary>
    public static string Of(string path)
    {
        var entry = new FileInfo(Path.TrimEndingDirectorySeparator(path));
        if (entry.DirectoryName is not { } parent)
        {
            return entry.FullName;
        }

        entry = new FileInfo(Path.Combine(Of(parent), entry.Name));
        return entry.LinkTarget is null ? entry.FullName : Of(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
