using System.Security.Cryptography;
using System.Text;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>The users of the configuration, or else the node's own.</summary>
internal sealed class LocalUsers(LiveSettings live, AdminPassword admin)
{
    /// <summary>By hash. A program sends its password with every request, and should not pay for the hash each time.</summary>
    private readonly Dictionary<string, byte[]> _verified = [];

    private readonly byte[] _digestKey = RandomNumberGenerator.GetBytes(32);

    private volatile string? _linkKey;

    private DashboardSettings Settings => live.Current.Dashboard;

    /// <summary>The name as the configuration spells it. Null if it has none such.</summary>
    public string? Spelling(string name) => Spelling(name, Settings);

    /// <summary>The name of a directory's user, whom the record must not take for a local one of that name.</summary>
    public string Distinguish(string name, AccountSource source) =>
        Spelling(name) is null ? name : $"{name} ({source.ToString().ToUpperInvariant()})";

    /// <summary>Its proof changes with the password. Null once there is no such user. It reads no file.</summary>
    public Account? Find(string name) => Find(name, Settings);

    /// <summary>The caller makes one check at a time.</summary>
    public Account? Check(string name, string password)
    {
        var settings = Settings;
        var fits = settings.UsesPasswordFile ? IsInFile(password) : FitsHash(Spelling(name, settings), password, settings);
        return fits ? Find(name, settings) : null;
    }

    /// <summary>Whether this is the node's own user with a password that the node made, which no guessing can find.</summary>
    public bool IsBeyondGuessing(string name, string password) =>
        Settings.UsesPasswordFile && Spelling(name) is not null
        && AdminPassword.LooksGenerated(password.Trim()) && IsInFile(password);

    /// <summary>A key that signs in as the node's own user for as long as this process runs. Only the demo makes one.</summary>
    public string CreateLinkKey() => _linkKey = RandomNumberGenerator.GetHexString(32, lowercase: true);

    public Account? FollowLink(string key) =>
        _linkKey is { } known && Settings.UsesPasswordFile && AreEqual(known, key) ? Find(AdminPassword.User) : null;

    private static string? Spelling(string name, DashboardSettings settings) =>
        (settings.UsesPasswordFile ? [AdminPassword.User] : settings.Users.Keys)
        .FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));

    private Account? Find(string name, DashboardSettings settings)
    {
        if (Spelling(name, settings) is not { } known)
        {
            return null;
        }

        var user = settings.Users.GetValueOrDefault(known);
        if ((user?.PasswordHash ?? admin.Current) is not { } secret)
        {
            return null;
        }

        var proof = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));
        return new Account(known, user?.Role ?? UserRole.Admin, AccountSource.Local, proof);
    }

    private bool IsInFile(string password)
    {
        admin.Refresh();
        return admin.Current is { } known && AreEqual(known, password.Trim());
    }

    private bool FitsHash(string? user, string password, DashboardSettings settings)
    {
        // An unknown name takes as long to refuse as a wrong password.
        var hash = settings.Users[user ?? settings.Users.Keys.First()].PasswordHash;
        var digest = Digest(password);
        if (user is not null && _verified.TryGetValue(hash, out var verified)
            && CryptographicOperations.FixedTimeEquals(verified, digest))
        {
            return true;
        }

        if (!PasswordHashes.Verify(password, hash) || user is null)
        {
            return false;
        }

        _verified[hash] = digest;
        return true;
    }

    private bool AreEqual(string secret, string guess) =>
        CryptographicOperations.FixedTimeEquals(Digest(secret), Digest(guess));

    private byte[] Digest(string secret) => HMACSHA256.HashData(_digestKey, Encoding.UTF8.GetBytes(secret));
}
