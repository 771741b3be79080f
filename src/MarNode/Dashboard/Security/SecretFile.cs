using System.Text;
using MarNode.Routing.Spooling;

namespace MarNode.Dashboard.Security;

internal static class SecretFile
{
    /// <summary>
    /// The file appears whole or not at all, whenever the power fails or another node reads it. False if there is one
    /// already.
    /// </summary>
    public static bool CreateIfAbsent(string path, string line)
    {
        if (File.Exists(path))
        {
            return false;
        }

        var draft = $"{path}.{Guid.NewGuid():N}";
        try
        {
            using (var file = PrivateFiles.CreateSecret(draft))
            {
                file.Write(Encoding.ASCII.GetBytes(line + '\n'));
                StableStorage.Sync(file.SafeFileHandle);
            }

            File.Move(draft, path);
            StableStorage.SyncFolder(Path.GetDirectoryName(path)!);
            return true;
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another node was quicker.
            return false;
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
