namespace MarNode.CommandLine.Projections;

internal static class OutputFile
{
    /// <summary>A path that holds nothing yet, in a folder that exists. Swapped arguments must not cost anyone their measurements.</summary>
    public static string New(string path)
    {
        if (path.Length == 0 || Path.EndsInDirectorySeparator(path) || Path.Exists(path))
        {
            throw CommandException.Usage($"'{path}' exists or is a folder, and is not replaced. Remove it, or name a new file.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return path;
    }
}
