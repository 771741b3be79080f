namespace MarNode.TestSupport;

/// <summary>The checkout that the running tests were built from.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MarNode.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests run outside a MarNode checkout.");
        }

        return folder.FullName;
    }
}
