using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace MarNode.Routing.Settings;

/// <summary>
/// Salted PBKDF2 (RFC 8018), written as <c>pbkdf2-sha256:ITERATIONS:SALT:HASH</c>, which no shell or JSON needs to escape.
/// </summary>
public static partial class PasswordHashes
{
    internal const int MinPasswordLength = 8;
    internal const int MaxPasswordLength = 256;

    private const int Iterations = 600_000;

    public static string Create(string password) => Create(password, Iterations);

    public static bool Verify(string password, string hash) =>
        Format().Match(hash) is { Success: true, Groups: var parts } && CryptographicOperations.FixedTimeEquals(
            Derive(
                password,
                Base64Url.DecodeFromChars(parts[2].ValueSpan),
                int.Parse(parts[1].ValueSpan, CultureInfo.InvariantCulture)),
            Base64Url.DecodeFromChars(parts[3].ValueSpan));

    internal static string Create(string password, int iterations)
    {
        var salt = RandomNumberGenerator.GetBytes(16);
        return $"pbkdf2-sha256:{iterations}:{Base64Url.EncodeToString(salt)}:{Base64Url.EncodeToString(Derive(password, salt, iterations))}";
    }

    internal static bool IsWellFormed(string hash) =>
        Format().Match(hash) is { Success: true, Groups: var parts } && Base64Url.IsValid(parts[2].ValueSpan)
            && Base64Url.IsValid(parts[3].ValueSpan);

    private static byte[] Derive(string password, byte[] salt, int iterations) =>
        Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password), salt, iterations, HashAlgorithmName.SHA256, outputLength: 32);

    [GeneratedRegex(@"^pbkdf2-sha256:([1-9][0-9]{3,6}):([A-Za-z0-9_-]{22}):([A-Za-z0-9_-]{43})\z")]
    private static partial Regex Format();
}
