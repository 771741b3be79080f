using Xunit;

namespace MarNode.TestSupport;

/// <summary>What a test needs from outside the repository. Without it the test skips, or fails when CI=true.</summary>
public static class Require
{
    /// <summary>The full path of a program from a Debian package.</summary>
    public static string Program(string name, string debianPackage)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Append("/usr/sbin");
        var path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        That(path is not null, $"{name} is not installed (Debian package {debianPackage}).");
        return path!;
    }

    /// <summary>Debian's Python, able to import <paramref name="module"/>.</summary>
    public static string Python(string module, string debianPackage)
    {
        const string python = "/usr/bin/python3";
        var found = File.Exists(python) && Directory.Exists($"/usr/lib/python3/dist-packages/{module}");
        That(found, $"Python's {module} is not installed (Debian package {debianPackage}).");
        return python;
    }

    /// <summary>The full path of a file or folder of the test data that lies beside the repository.</summary>
    public static string Shared(string relativePath)
    {
        var path = Path.GetFullPath(Path.Combine(Repository.Root, "..", "shared", relativePath));
        That(Path.Exists(path), $"The test data ../shared/{relativePath} is absent.");
        return path;
    }

    public static void That(bool present, string reason)
    {
        if (!present && Environment.GetEnvironmentVariable("CI") == "true")
        {
            throw new InvalidOperationException(reason);
        }

        Skip.IfNot(present, reason);
    }
}
