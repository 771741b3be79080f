using System.Collections.Concurrent;
using System.DirectoryServices.Protocols;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using MarNode.Dashboard.Security;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Directories;

/// <summary>Finds a user with the node's account, and checks their password by a simple bind (RFC 4513 5.1.3).</summary>
internal sealed class LdapDirectory(
    LdapSettings ldap, DashboardSettings dashboard, LocalUsers users, TimeProvider clock, ILogger<LdapDirectory> logger)
    : IAccountSource
{
    private const int InvalidCredentials = 49;
    private const int MaxNameLength = 256;

    /// <summary>OpenLDAP's library waits without limit for a server that hangs, and each such call keeps a thread.</summary>
    private const int MaxCalls = 8;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <summary>A program sends its password with every request, and the directory need not hear of each.</summary>
    private readonly ConcurrentDictionary<string, (byte[] Digest, long At, Account Account)> _verified = [];

    private readonly byte[] _digestKey = RandomNumberGenerator.GetBytes(32);
    private int _calls;

    public AccountSource Source => AccountSource.Ldap;

    /// <summary>Null if the name or the password is wrong.</summary>
    public async Task<Account?> CheckAsync(string name, string password)
    {
        // A bind without a password succeeds, as anonymous (RFC 4513 5.1.2), and a NUL would cut one short.
        if (password.Length == 0 || password.Contains('\0') || name.Length is 0 or > MaxNameLength)
        {
            return null;
        }

        var (key, digest) = (name.ToUpperInvariant(), HMACSHA256.HashData(_digestKey, Encoding.UTF8.GetBytes(password)));
        if (_verified.TryGetValue(key, out var known) && CryptographicOperations.FixedTimeEquals(known.Digest, digest)
            && clock.GetElapsedTime(known.At).TotalSeconds < dashboard.RecheckSeconds)
        {
            return known.Account;
        }

        // DOMAIN\user is what Windows has taught people to type.
        var account = await AskAsync(name[(name.IndexOf('\\') + 1)..], password);
        if (account is { Role: not null })
        {
            _verified[key] = (digest, clock.GetTimestamp(), account);
        }

        return account;
    }

    public Task<Account?> ConfirmAsync(Account account) => AskAsync(account.Proof, password: null);

    /// <summary>RFC 4515 3 lets every byte be escaped.</summary>
    private static string Escape(string value) => string.Concat(Encoding.UTF8.GetBytes(value)
        .Select(octet => char.IsAsciiLetterOrDigit((char)octet) ? $"{(char)octet}" : $"\\{octet:x2}"));

    private static string? Text(SearchResultEntry entry, string attribute) =>
        entry.Attributes[attribute]?.GetValues(typeof(string)).Cast<string>().FirstOrDefault();

    private static SearchResultEntryCollection Search(
        LdapConnection connection, string root, string filter, SearchScope scope, params string[] attributes) =>
        ((SearchResponse)connection.SendRequest(new SearchRequest(root, filter, scope, attributes), Patience)).Entries;

    private async Task<Account?> AskAsync(string name, string? password)
    {
        try
        {
            return await Task.Run(() => AskWithinLimit(name, password)).WaitAsync(Patience);
        }
        catch (Exception exception) when (
            exception is DirectoryException or TimeoutException or TypeInitializationException or DllNotFoundException)
        {
            var cause = exception switch
            {
                LdapException { ErrorCode: InvalidCredentials } => "It refuses BindDn and BindPassword.",
                LdapException => $"{exception.Message} Check the address, and that its certificate is trusted and names it.",
                TypeInitializationException or DllNotFoundException => "OpenLDAP's library libldap is not installed.",
                _ => exception.Message,
            };
            logger.LogError("The directory at {Url} cannot be asked. {Cause}", ldap.Url, cause);
            throw new DirectoryUnavailableException();
        }
    }

    private Account? AskWithinLimit(string name, string? password)
    {
        try
        {
            return Interlocked.Increment(ref _calls) <= MaxCalls
                ? Ask(name, password)
                : throw new TimeoutException("It has not answered the earlier requests.");
        }
        finally
        {
            Interlocked.Decrement(ref _calls);
        }
    }

    private Account? Ask(string name, string? password)
    {
        using var connection = Connect(ldap.BindDn, ldap.BindPassword);
        var filter = ldap.UserFilter.Replace(LdapSettings.NamePlaceholder, Escape(name));
        string[] attributes = ["sAMAccountName", "uid", "userAccountControl", "accountExpires"];
        if (Search(connection, ldap.BaseDn, filter, SearchScope.Subtree, attributes) is not [var user] || IsDisabled(user)
            || (password is not null && !Accepts(user.DistinguishedName, password)))
        {
            return null;
        }

        var spelling = Text(user, "sAMAccountName") ?? Text(user, "uid") ?? name;
        var role = ldap.Roles.Highest(group => IsMember(connection, user, group));
        return new Account(users.Distinguish(spelling, Source), role, Source, Proof: name);
    }

    /// <summary>Active Directory goes on listing an account that is disabled or has expired.</summary>
    private bool IsDisabled(SearchResultEntry user)
    {
        const int accountDisable = 2;
        return (long.TryParse(Text(user, "userAccountControl"), out var flags) && (flags & accountDisable) != 0)
            || (long.TryParse(Text(user, "accountExpires"), out var end) && end > 0 && end < clock.GetUtcNow().ToFileTime());
    }

    /// <summary>The matching rule makes Active Directory follow groups within groups. Other servers pass over it.</summary>
    private bool IsMember(LdapConnection connection, SearchResultEntry user, string group)
    {
        var dn = Escape(user.DistinguishedName);
        var byUid = Text(user, "uid") is { } uid ? $"(memberUid={Escape(uid)})" : "";
        var filter = $"(|(member={dn})(uniqueMember={dn})(member:1.2.840.113556.1.4.1941:={dn}){byUid})";
        try
        {
            return Search(connection, group, filter, SearchScope.Base, "1.1").Count > 0;
        }
        catch (DirectoryOperationException exception) when (
            exception.Response?.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral)
        {
            logger.LogWarning("The directory has no group {Group}, which Dashboard:Ldap:Roles names", group);
            return false;
        }
    }

    private bool Accepts(string dn, string password)
    {
        try
        {
            Connect(dn, password).Dispose();
            return true;
        }
        catch (LdapException exception) when (exception.ErrorCode == InvalidCredentials)
        {
            return false;
        }
    }

    private LdapConnection Connect(string? dn, string? password)
    {
        var url = new Uri(ldap.Url);
        var server = new LdapDirectoryIdentifier(url.IdnHost, url.Port > 0 ? url.Port : 636);
        var connection = string.IsNullOrEmpty(dn)
            ? new LdapConnection(server, credential: null, AuthType.Anonymous)
            : new LdapConnection(server, new NetworkCredential(dn, password), AuthType.Basic);
        try
        {
            connection.Timeout = Patience;
            var options = connection.SessionOptions;
            options.ProtocolVersion = 3;
            options.SecureSocketLayer = url.Scheme == "ldaps";

            // A referral would take the password to a server that the configuration does not name.
            options.ReferralChasing = ReferralChasingOptions.None;
            if (ldap.TrustedCertificatesDirectory is { } trusted && !OperatingSystem.IsWindows())
            {
                options.TrustedCertificatesDirectory = trusted;
                options.StartNewTlsSessionContext();
            }

            connection.Bind();
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }
}
