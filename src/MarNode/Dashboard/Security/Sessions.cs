using System.Net;
using System.Security.Claims;
using System.Security.Cryptography;
using System.Text.Json;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.DataProtection;

namespace MarNode.Dashboard.Security;

/// <param name="Account">Who is signed in.</param>
/// <param name="IsVerified">False while the ledger cannot say whether the session has ended.</param>
internal sealed record Session(Account Account, bool IsVerified = true);

/// <summary>
/// Signs browsers in and out. A session is a cookie and a row in the ledger, so it outlasts a restart, holds on every
/// node, and ends for every copy of the cookie.
/// </summary>
internal sealed class Sessions(
    Ledger ledger,
    LocalUsers users,
    IEnumerable<IAccountSource> directories,
    DashboardSettings settings,
    IDataProtectionProvider protection,
    SignInLog log,
    ILogger<Sessions> logger)
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    private const string Scheme = CookieAuthenticationDefaults.AuthenticationScheme;

    /// <summary>How long a directory's last word holds beyond its time while the directory does not answer.</summary>
    private const long GraceMs = 8 * 60_000;

    /// <summary>Longer than a directory may take to answer.</summary>
    private const long ClaimMs = 30_000;

    private static readonly TimeSpan LedgerPatience = TimeSpan.FromSeconds(4);

    private readonly IDataProtector _protector = protection.CreateProtector(nameof(Sessions));

    /// <summary>The rules of the session's cookie, for the dashboard's other cookies.</summary>
    public static CookieOptions CookieRules(HttpContext context) => WithRules(new CookieBuilder()).Build(context);

    public static CookieBuilder WithRules(CookieBuilder cookie)
    {
        cookie.HttpOnly = true;
        cookie.SameSite = SameSiteMode.Lax;
        cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
        return cookie;
    }

    /// <summary>Without the ledger, the cookie alone shows the Overview, which says what is wrong.</summary>
    public async Task BeginAsync(HttpContext context, Account account)
    {
        var earlier = context.User.FindFirstValue(ClaimTypes.Sid) ?? "";
        var token = RandomNumberGenerator.GetHexString(64);
        var stored = Protect(account);
        try
        {
            await ledger.WriteAsync(session =>
            {
                SessionRows.Remove(session, earlier);
                SessionRows.Add(session, token, stored, (long)Lifetime.TotalMilliseconds);
            });
        }
        catch (LedgerException)
        {
            logger.LogWarning("The session of {User} ends when the ledger is back", account.Name);
        }

        Claim[] claims =
        [
            new(ClaimTypes.Name, account.Name),
            new(ClaimTypes.Sid, token),
            .. account.Source == AccountSource.Local ? [new Claim(ClaimTypes.Hash, account.Proof)] : Array.Empty<Claim>(),
        ];
        await context.SignInAsync(Scheme, new ClaimsPrincipal(new ClaimsIdentity(claims, Scheme)));
        await log.SignedInAsync(account, context.Connection.RemoteIpAddress);
    }

    /// <summary>Also sets the request's user, to whom its forms are tied.</summary>
    /// <exception cref="DirectoryUnavailableException">The user's directory has been silent for too long.</exception>
    public async Task<Session?> FindAsync(HttpContext context)
    {
        if ((await context.AuthenticateAsync(Scheme)).Principal is not { Identity.Name: { } name } principal)
        {
            return null;
        }

        var proof = principal.FindFirstValue(ClaimTypes.Hash);
        var local = proof is null ? null : users.Find(name);
        if (local?.Proof != proof)
        {
            return null;
        }

        Session? found;
        try
        {
            var account = await ConfirmedAsync(principal.FindFirstValue(ClaimTypes.Sid)!, local, context);
            found = account is null ? null : new Session(account);
        }
        catch (Exception exception) when (exception is LedgerException or TimeoutException)
        {
            // Only a directory's user has no local account, and then no role but the least can be taken on trust.
            found = new Session(local ?? new Account(name, UserRole.Viewer, AccountSource.Ldap, ""), IsVerified: false);
        }

        context.User = found is null ? context.User : principal;
        return found;
    }

    public async Task EndAsync(HttpContext context)
    {
        await context.SignOutAsync(Scheme);
        var token = context.User.FindFirstValue(ClaimTypes.Sid) ?? "";
        await ledger.WriteAsync(session => SessionRows.Remove(session, token));
        if (context.User.Identity?.Name is { } name)
        {
            await log.SignedOutAsync(name, context.Connection.RemoteIpAddress, "Signed out.");
        }
    }

    private async Task<Account?> ConfirmedAsync(string token, Account? local, HttpContext context)
    {
        var cancellation = context.RequestAborted;
        var recheckMs = (long)(settings.RecheckSeconds * 1000);
        while (true)
        {
            var (stored, ageMs) = await ledger.ReadAsync(session => SessionRows.Read(session, token))
                .WaitAsync(LedgerPatience, cancellation);
            if (stored is null || local is not null)
            {
                return stored is null ? null : local;
            }

            var account = JsonSerializer.Deserialize<Account>(_protector.Unprotect(stored))!;
            var isInGrace = ageMs < recheckMs + GraceMs;
            if (ageMs >= recheckMs && await ledger.WriteLazilyAsync(session => SessionRows.Claim(session, token, stored, ClaimMs)))
            {
                try
                {
                    return await AskAgainAsync(token, account, context.Connection.RemoteIpAddress);
                }
                catch (DirectoryUnavailableException) when (isInGrace)
                {
                    return account;
                }
            }

            if (isInGrace)
            {
                return account;
            }

            // Another request is asking.
            await Task.Delay(TimeSpan.FromSeconds(0.2), cancellation);
        }
    }

    private async Task<Account?> AskAgainAsync(string token, Account account, IPAddress? address)
    {
        var directory = directories.FirstOrDefault(directory => directory.Source == account.Source);
        if (directory is not null && await directory.ConfirmAsync(account) is { Role: not null } present)
        {
            var stored = Protect(present);
            await ledger.WriteAsync(session => SessionRows.Confirm(session, token, stored));
            return present;
        }

        await ledger.WriteAsync(session => SessionRows.Remove(session, token));
        await log.SignedOutAsync(account.Name, address, "The directory no longer vouches for a role.");
        return null;
    }

    private string Protect(Account account) => _protector.Protect(JsonSerializer.Serialize(account));
}
