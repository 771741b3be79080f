using System.Net;
using System.Security.Cryptography;
using System.Text;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>A user's name as the configuration spells it, or else whether the attempt was not even looked at.</summary>
internal readonly record struct LoginResult(string? User, bool IsLockedOut = false)
{
    public int Status => IsLockedOut ? StatusCodes.Status429TooManyRequests : StatusCodes.Status401Unauthorized;

    public string Refusal => IsLockedOut ? $"Too many wrong attempts. Try again in {Logins.Window.TotalMinutes} minutes." : "The name or the password is wrong.";
}

/// <summary>Checks passwords, one at a time, so that guessing can neither outrun the limits nor take the processor from the node.</summary>
internal sealed class Logins(DashboardSettings settings, TimeProvider clock, ILogger<Logins> logger) : IDisposable
{
    public const int MaxPerAddressAndName = 5;
    public const int MaxPerAddress = 20;
    public const int MaxPerName = 50;

    public static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    private readonly SemaphoreSlim _oneAtATime = new(1);
    private readonly List<(IPAddress Address, string Name, DateTimeOffset At)> _failures = [];

    /// <summary>A program sends its password with every request, and should not pay for the slow hash each time.</summary>
    private readonly Dictionary<string, byte[]> _verified = [];
    private readonly byte[] _verifiedKey = RandomNumberGenerator.GetBytes(32);

    public bool AreRequired => settings.Users.Count > 0;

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

        var user = settings.Users.Keys.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (IsRight(user, password))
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

    private bool IsRight(string? user, string password)
    {
        var digest = HMACSHA256.HashData(_verifiedKey, Encoding.UTF8.GetBytes(password));
        if (user is not null && _verified.TryGetValue(user, out var verified) && CryptographicOperations.FixedTimeEquals(verified, digest))
        {
            return true;
        }

        // An unknown name takes as long to refuse as a wrong password.
        if (!PasswordHashes.Verify(password, settings.Users[user ?? settings.Users.Keys.First()].PasswordHash) || user is null)
        {
            return false;
        }

        _verified[user] = digest;
        return true;
    }
}
