using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

internal enum AccountSource
{
    Local,
    Ldap,
    Oidc,
}

/// <summary>Somebody who has proved who they are.</summary>
/// <param name="Name">As their source spells it.</param>
/// <param name="Role">Null admits to nothing.</param>
/// <param name="Source">Who vouches for them.</param>
/// <param name="Proof">What that source needs to vouch for them again.</param>
internal sealed record Account(string Name, UserRole? Role, AccountSource Source, string Proof);

/// <summary>Where users are kept.</summary>
internal interface IAccountSource
{
    AccountSource Source { get; }

    /// <summary>The account as it stands now. Null if it is gone or disabled.</summary>
    /// <exception cref="DirectoryUnavailableException">There is no answer either way.</exception>
    Task<Account?> ConfirmAsync(Account account);
}

internal sealed class DirectoryUnavailableException()
    : Exception("The directory of users cannot be asked at the moment. The node's log has the cause.");
