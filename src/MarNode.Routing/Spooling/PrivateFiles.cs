using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Principal;

namespace MarNode.Routing.Spooling;

/// <summary>Files and folders that only the service's account can read.</summary>
internal static class PrivateFiles
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static FileStream Open(string path, FileMode mode, FileShare share = FileShare.ReadWrite | FileShare.Delete)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.ReadWrite, Share = share, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return new FileStream(path, options);
    }

    /// <summary>On Windows the folder inherits from the one above, which <see cref="Restrict"/> has closed.</summary>
    public static string CreateFolder(string path) => Directory.Exists(path) ? path
        : (OperatingSystem.IsWindows() ? Directory.CreateDirectory(path) : Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute)).FullName;

    /// <summary>A new file that is private wherever it lies. On Windows it inherits nothing from its folder.</summary>
    public static FileStream CreateSecret(string path)
    {
        if (!OperatingSystem.IsWindows())
        {
            return Open(path, FileMode.CreateNew);
        }

        var security = OwnersOnly(new FileSecurity(), InheritanceFlags.None);
        return new FileInfo(path).Create(
            FileMode.CreateNew, FileSystemRights.Modify, FileShare.None, bufferSize: 1, FileOptions.None, security);
    }

    /// <summary>Closes a file that an editor or a restore from backup may have opened to others.</summary>
    public static void RestrictFile(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            new FileInfo(path).SetAccessControl(OwnersOnly(new FileSecurity(), InheritanceFlags.None));
        }
        else if ((File.GetUnixFileMode(path) & ~OwnerOnly) != 0)
        {
            File.SetUnixFileMode(path, OwnerOnly);
        }
    }

    public static void Restrict(string folder)
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(folder, OwnerOnly | UnixFileMode.UserExecute);
            return;
        }

        const InheritanceFlags everythingBelow = InheritanceFlags.ContainerInherit | InheritanceFlags.ObjectInherit;
        new DirectoryInfo(folder).SetAccessControl(OwnersOnly(new DirectorySecurity(), everythingBelow));
    }

    /// <summary>The system and the administrators are what root is on Linux.</summary>
    [SupportedOSPlatform("windows")]
    private static T OwnersOnly<T>(T security, InheritanceFlags inheritance)
        where T : FileSystemSecurity
    {
        using var account = WindowsIdentity.GetCurrent();
        SecurityIdentifier[] owners =
        [
            account.User!,
            new(WellKnownSidType.LocalSystemSid, null),
            new(WellKnownSidType.BuiltinAdministratorsSid, null),
        ];
        security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
        foreach (var owner in owners)
        {
            security.AddAccessRule(new FileSystemAccessRule(
                owner, FileSystemRights.FullControl, inheritance, PropagationFlags.None, AccessControlType.Allow));
        }

        return security;
    }
}
