using System.Security.Cryptography;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Dashboard.Security;

/// <summary>
/// The password of the user that the node makes where none is configured. The file alone says what it is, so nodes that
/// share a data directory agree on it, and an administrator can change it there.
/// </summary>
internal sealed class AdminPassword(string path, ILogger<AdminPassword> logger)
{
    public const string User = "admin";
    public const string FileName = "admin-password.txt";

    /// <summary>No two look alike, and 24 of them hold 118 bits.</summary>
    private const string Letters = "abcdefghjkmnpqrstuvwxyz23456789";
    private const int Length = 24;
    private const int MinLength = PasswordHashes.MinPasswordLength;
    private const int MaxLength = PasswordHashes.MaxPasswordLength;

    private volatile string? _current;
    private bool _hasReported;

    /// <summary>What the last <see cref="Refresh"/> found. Null lets nobody in.</summary>
    public string? Current => _current;

    public static string PathOf(MarNodeSettings settings) =>
        Path.GetFullPath(Path.Join(settings.DataDirectory, FileName));

    /// <summary>A sentence that tells an administrator how to get in.</summary>
    public static string Directions(MarNodeSettings settings) => settings.Dashboard switch
    {
        { Login: DashboardLogin.None } => "It needs no login, so every account on this machine can use it.",
        { Users.Count: > 0 } => "Sign in as one of Dashboard:Users.",
        _ => $"Sign in as {User} with the password in {PathOf(settings)}",
    };

    public static string Read(string path) => File.ReadAllText(path).Trim();

    /// <summary>Nobody would choose such a one. One of the node's own fails this test less than once in a million.</summary>
    public static bool LooksGenerated(string password) =>
        password.Length == Length && password.All(Letters.Contains) && password.Distinct().Count() >= 9;

    /// <summary>Reads the file, and makes it if it is absent. A fault closes the dashboard, but not the node.</summary>
    public void Refresh()
    {
        try
        {
            if (SecretFile.CreateIfAbsent(path, RandomNumberGenerator.GetString(Letters, Length)))
            {
                logger.LogInformation("A new password for {User} was written to {File}", User, path);
            }

            var password = Read(path);
            if (password != _current)
            {
                _current = null;
                PrivateFiles.RestrictFile(path);
                _current = IsUsable(password) ? password : null;
            }

            var rule = $"It must hold one line of {MinLength} to {MaxLength} characters in UTF-8.";
            Report(_current is null ? rule : null);
        }
        catch (UnauthorizedAccessException exception)
        {
            _current = null;
            Report($"{exception.Message} The node's account must own it.");
        }
        catch (IOException exception)
        {
            // The known password stays, since a volume that fails is when the dashboard is needed most.
            Report(exception.Message);
        }
    }

    private static bool IsUsable(string password) =>
        password.Length is >= MinLength and <= MaxLength
        && !password.Any(letter => char.IsControl(letter) || letter == '\uFFFD');

    private void Report(string? problem)
    {
        if (problem is not null && !_hasReported)
        {
            logger.LogError(
                "The dashboard's password file {File} cannot be used. {Problem} Delete it, or set Dashboard:Users",
                path,
                problem);
        }

        _hasReported = problem is not null;
    }
}
