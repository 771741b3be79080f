namespace MarNode.Routing.Spooling;

/// <summary>The layout of the data directory, which every later release must be able to open.</summary>
internal sealed class DataDirectory(string root)
{
    public string Root { get; } = Path.GetFullPath(root);

    /// <summary>The objects that the ledger lists, in a folder for each hour.</summary>
    public string Objects => Path.Combine(Root, "spool");

    /// <summary>A folder for each running node, with what it has not finished writing.</summary>
    public string Work => Path.Combine(Root, "work");

    /// <summary>Whole objects that the ledger does not list.</summary>
    public string Orphans => Path.Combine(Root, "orphans");

    /// <summary>Those among them that may be the only copy of an original.</summary>
    public string UnsentOrphans => Path.Combine(Orphans, "unsent");

    public string IdentityFile => Path.Combine(Root, "spool.id");

    /// <summary>It exists while an alert says that the ledger is unavailable.</summary>
    public string OutageAlertFile => Path.Combine(Root, "ledger-outage.json");

    public string SqliteFile => Path.Combine(Root, "ledger.db");

    public bool HoldsObjects => Directory.EnumerateFiles(Objects, "*", SearchOption.AllDirectories).Any();

    public string[] ListUnsentOrphans() => Directory.Exists(UnsentOrphans) ? Directory.GetFiles(UnsentOrphans) : [];

    /// <summary>What <c>move-ledger</c> and <c>restore</c> have set aside, within the directory.</summary>
    public List<string> ListFormerLedgers() =>
    [
        .. Directory.GetFiles(Root, "ledger.db.moved")
            .Concat(Directory.Exists(Orphans) ? Directory.GetDirectories(Orphans, "restore-*", SearchOption.AllDirectories) : [])
            .Select(path => Path.GetRelativePath(Root, path)),
    ];

    /// <summary>A folder that holds other things than the node's log already keeps its own permissions.</summary>
    public void Create()
    {
        try
        {
            PrivateFiles.CreateFolder(Root);
            if (Directory.EnumerateFileSystemEntries(Root).All(entry => Path.GetFileName(entry) == "logs"))
            {
                TryRestrict(Root);
            }

            foreach (var folder in new[] { Objects, Work })
            {
                TryRestrict(PrivateFiles.CreateFolder(folder));
            }

            StableStorage.SyncFolder(Root);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"The data directory {Root} cannot be used: {exception.Message} Check DataDirectory and its permissions.",
                exception);
        }
    }

    /// <summary>Keeps every other process off the SQLite ledger until disposal or death.</summary>
    public IDisposable LockSqlite(string cure = "Stop it, choose another DataDirectory, or set PostgreSql on both.")
    {
        var path = Path.Combine(Root, "ledger.lock");
        try
        {
            return PrivateFiles.Open(path, FileMode.OpenOrCreate, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new IOException($"Another MarNode is using the data directory {Root}, and an SQLite ledger serves one node. {cure}");
        }
    }

    /// <summary>On a share or a volume that another account owns, the permissions are that owner's to set.</summary>
    private static void TryRestrict(string folder)
    {
        try
        {
            PrivateFiles.Restrict(folder);
        }
        catch (UnauthorizedAccessException)
        {
        }
    }
}
