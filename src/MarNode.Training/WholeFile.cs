namespace MarNode.Training;

internal static class WholeFile
{
    /// <summary>The file appears whole or not at all, so that an interrupted run can go on from the files that it finds.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        var partial = $"{path}.{Environment.ProcessId}.part";
        using (var file = File.Create(partial))
        {
            write(file);
        }

        File.Move(partial, path, overwrite: true);
    }

    /// <summary>Does nothing if the file is there, or if another process is making it.</summary>
    public static void MakeOnce(string path, Action make)
    {
        using var claim = File.Exists(path) ? null : Claim(path);
        if (claim is not null && !File.Exists(path))
        {
            make();
        }
    }

    /// <summary>The system lifts the lock when its process ends, however that happens.</summary>
    private static FileStream? Claim(string path)
    {
        try
        {
            return new FileStream(path + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(path + ".lock"))
        {
            return null;
        }
    }
}
