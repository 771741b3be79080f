using System.Net;
using System.Security.Cryptography;
using System.Text;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>A user's name as the configuration spells it, or else whether the attempt was not even looked at.</summary>
internal readonly record struct LoginResult(string? User, bool IsLockedOut = false)
{
    public int Status => IsLockedOut ? StatusCodes.Status429TooManyRequests : StatusCodes.Status401Unauthorized;

    public string Refusal => IsLockedOut ? $"Too many wrong attempts. Try again in {Logins.Window.TotalMinutes} minutes." : "The name or the password is wrong.";
}

/// <summary>Checks passwords, one at a time, so that guessing can neither outrun the limits nor take the processor from the node.</summary>
internal sealed class Logins(LiveSettings live, AdminPassword admin, TimeProvider clock, ILogger<Logins> logger)
    : IDisposable
{
    public const int MaxPerAddressAndName = 5;
    public const int MaxPerAddress = 20;
    public const int MaxPerName = 50;

    public static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    private readonly SemaphoreSlim _oneAtATime = new(1);
    private readonly List<(IPAddress Address, string Name, DateTimeOffset At)> _failures = [];

    /// <summary>
    /// By hash. A program sends its password with every request, and should not pay for the hash each time.
    /// </summary>
    private readonly Dictionary<string, byte[]> _verified = [];
    private readonly byte[] _digestKey = RandomNumberGenerator.GetBytes(32);

    private volatile string? _linkKey;

    public bool AreRequired => Settings.Login != DashboardLogin.None;

    private DashboardSettings Settings => live.Current.Dashboard;

    /// <summary>Changes with the user's password, and is null once there is no such user. It reads no file.</summary>
    public string? StampOf(string user) =>
        SecretOf(user, Settings) is { } secret ? Convert.ToHexString(Digest(secret)) : null;

    /// <summary>
    /// A key that signs in as the node's own user for as long as this process runs. Only the demo makes one.
    /// </summary>
    public string CreateLinkKey() => _linkKey = RandomNumberGenerator.GetHexString(32, lowercase: true);

    public bool IsLinkKey(string key) => _linkKey is { } known && Settings.UsesPasswordFile && AreEqual(known, key);

    public async Task<LoginResult> CheckAsync(string name, string password, IPAddress address, CancellationToken cancellation)
    {
        await _oneAtATime.WaitAsync(cancellation);
        try
        {
            return Check(name.Trim().ToUpperInvariant(), password, address);
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    public void Dispose() => _oneAtATime.Dispose();

    private LoginResult Check(string name, string password, IPAddress address)
    {
        var now = clock.GetUtcNow();
        _failures.RemoveAll(failure => now - failure.At >= Window);
        if (IsLockedOut(name, address))
        {
            return new LoginResult(User: null, IsLockedOut: true);
        }

        var settings = Settings;
        var users = settings.UsesPasswordFile ? [AdminPassword.User] : settings.Users.Keys;
        var user = users.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (settings.UsesPasswordFile ? IsInFile(password) && user is not null : FitsHash(user, password, settings))
        {
            _failures.RemoveAll(failure => failure.Address.Equals(address) && failure.Name == name);
            return new LoginResult(user);
        }

        // A name that is no user's may be a password typed into the wrong field.
        logger.LogWarning("A login as {User} from {Address} failed", user ?? "an unknown user", address);
        _failures.Add((address, name, now));
        return new LoginResult(User: null);
    }

    private bool IsLockedOut(string name, IPAddress address)
    {
        var fromAddress = _failures.FindAll(failure => failure.Address.Equals(address));
        return fromAddress.Count >= MaxPerAddress
            || fromAddress.Count(failure => failure.Name == name) >= MaxPerAddressAndName
            || _failures.Count(failure => failure.Name == name) >= MaxPerName;
    }

    private string? SecretOf(string user, DashboardSettings settings) => settings.UsesPasswordFile
        ? user == AdminPassword.User ? admin.Current : null
        : settings.Users.GetValueOrDefault(user)?.PasswordHash;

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
