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
}
