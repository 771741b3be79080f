using System.Net;
using MarNode.Dashboard.Directories;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>An account that has a role, or else why there is none.</summary>
internal sealed record LoginResult(Account? Account, int Status = StatusCodes.Status200OK, string Refusal = "")
{
    public static readonly LoginResult Wrong =
        new(null, StatusCodes.Status401Unauthorized, "The name or the password is wrong.");

    public static readonly LoginResult LockedOut = new(
        null,
        StatusCodes.Status429TooManyRequests,
        $"Too many wrong attempts. Try again in {LoginLimits.Window.TotalMinutes} minutes.");

    public static readonly LoginResult NoRole = new(
        null,
        StatusCodes.Status403Forbidden,
        "You are in no group that has a role here. Ask the node's administrator for one.");
}

internal delegate Task LoginFailure(string user, IPAddress? address, LoginResult result);

/// <summary>Checks passwords, one at a time, so that guessing can neither outrun the limits nor take the processor from the node.</summary>
internal sealed class Logins(
    LiveSettings live, LocalUsers users, LoginLimits limits, LoginFailure noteFailure, LdapDirectory? ldap = null) : IDisposable
{
    private readonly SemaphoreSlim _localTurn = new(1);

    /// <summary>A directory that hangs must not keep the local users out.</summary>
    private readonly SemaphoreSlim _directoryTurn = new(1);

    public bool AreRequired => live.Current.Dashboard.Login != DashboardLogin.None;

    public async Task<LoginResult> CheckAsync(LoginAttempt attempt, string password, CancellationToken cancellation)
    {
        var directory = users.Spelling(attempt.Name.Trim()) is null ? ldap : null;
        var turn = directory is null ? _localTurn : _directoryTurn;
        await turn.WaitAsync(cancellation);
        try
        {
            return await CheckAsync(attempt, password, directory);
        }
        catch (DirectoryUnavailableException exception)
        {
            return new LoginResult(null, StatusCodes.Status503ServiceUnavailable, exception.Message);
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose()
    {
        _localTurn.Dispose();
        _directoryTurn.Dispose();
    }

    private async Task<LoginResult> CheckAsync(LoginAttempt attempt, string password, LdapDirectory? directory)
    {
        var name = attempt.Name.Trim();
        if (limits.IsLockedOut(attempt) && !users.IsBeyondGuessing(name, password))
        {
            return LoginResult.LockedOut;
        }

        var account = directory is null ? users.Check(name, password) : await directory.CheckAsync(name, password);
        if (account is { Role: not null })
        {
            limits.NoteSuccess(attempt);
            return new LoginResult(account);
        }

        // A name that is no user's may be a password typed into the wrong field.
        var known = account?.Name ?? users.Spelling(name) ?? "an unknown user";
        var result = account is null ? LoginResult.Wrong : LoginResult.NoRole;
        limits.NoteFailure(attempt);
        await noteFailure(known, attempt.Address, result);
        return result;
    }
}
